import { statSync } from "node:fs";
import { join } from "node:path";
import { systemCode } from "../internal/base/failure.ts";
import type { Chance } from "./chance.ts";
import type { Cluster } from "./cluster.ts";
import type { Link } from "./link.ts";
import type { Member } from "./member.ts";

interface Scene {
  cluster: Cluster;
  member: Member;
  chance: Chance;
  /** Says that the fault has taken hold, and resolves when it is to be undone. A fault that finds no victim never calls it. */
  hold(): Promise<void>;
}

export interface Fault {
  name: string;
  /** Two faults never have the same part at once. */
  part: "process" | "runner" | "link" | "disk" | "server" | "release";
  /** How often it is drawn, against the others. */
  weight: number;
  /** The most that it lasts. */
  ms: number;
  /** At times it lasts until the other nodes have taken over. */
  mayOutlastSession?: true;
  inflict(scene: Scene): Promise<void>;
}

const everywhere: Fault[] = [
  { name: "kill node", part: "process", weight: 3, ms: 300, inflict: ending("SIGKILL") },
  { name: "stop node", part: "process", weight: 1, ms: 100, inflict: ending("SIGTERM") },
  {
    name: "pause node",
    part: "process",
    weight: 8,
    ms: 500,
    mayOutlastSession: true,
    async inflict({ member, hold }) {
      if (!member.signal("SIGSTOP")) return;
      await hold();
      member.signal("SIGCONT");
    },
  },
  {
    name: "kill runner",
    part: "runner",
    weight: 10,
    ms: 1,
    async inflict(scene) {
      if (signalRunner(await runnerOf(scene), "SIGKILL")) await scene.hold();
    },
  },
  {
    name: "pause runner",
    part: "runner",
    weight: 10,
    ms: 800,
    async inflict(scene) {
      const pid = await runnerOf(scene);
      if (!signalRunner(pid, "SIGSTOP")) return;
      await scene.hold();
      signalRunner(pid, "SIGCONT");
    },
  },
  {
    name: "deploy",
    part: "release",
    weight: 2,
    ms: 1,
    async inflict({ cluster, member, hold }) {
      if (member.address) await Promise.all([cluster.deploy(member.address), hold()]);
    },
  },
];

const onPostgres: Fault[] = [
  { name: "cut link", part: "link", weight: 8, ms: 400, inflict: onLink((link) => link.cut()) },
  {
    name: "lose replies",
    part: "link",
    weight: 8,
    ms: 200,
    inflict: onLink(
      (link) => link.dropReplies(),
      (link) => link.cut(),
    ),
  },
  {
    name: "stall link",
    part: "link",
    weight: 6,
    ms: 600,
    mayOutlastSession: true,
    inflict: onLink((link) => link.stall()),
  },
  { name: "black-hole link", part: "link", weight: 2, ms: 500, inflict: onLink((link) => link.blackHole()) },
  {
    name: "fill disk",
    part: "server",
    weight: 3,
    ms: 400,
    async inflict({ cluster, member, hold }) {
      if (!member.address) return;
      await cluster.database?.setDiskFull(true);
      await hold();
      await cluster.database?.setDiskFull(false);
    },
  },
  {
    name: "crash database",
    part: "server",
    weight: 1,
    ms: 200,
    async inflict({ cluster, hold }) {
      await cluster.database?.crash();
      await hold();
      await cluster.database?.recover();
    },
  },
];

const limitFiles: Fault = {
  name: "fill disk",
  part: "disk",
  weight: 10,
  ms: 400,
  async inflict({ member, chance, hold }) {
    const { pid } = member;
    const limit = async (bytes: number | "unlimited"): Promise<boolean> =>
      member.pid === pid && (await Bun.$`prlimit --pid ${pid} --fsize=${bytes}:`.quiet().nothrow()).exitCode === 0;
    // Just past the end of the log, a commit is cut off part way.
    const size = statSync(join(member.dataDir, "store.db-wal"), { throwIfNoEntry: false })?.size ?? 0;
    if (!member.address || !(await limit(chance.oneIn(2) ? 0 : size + chance.between(0, 20_000)))) return;
    await hold();
    await limit("unlimited");
  },
};

export function faultsOf({ database }: Cluster): Fault[] {
  if (database) return [...everywhere, ...onPostgres];
  return Bun.which("prlimit") ? [...everywhere, limitFiles] : everywhere;
}

function ending(signal: "SIGKILL" | "SIGTERM"): Fault["inflict"] {
  return async ({ member, hold }) => {
    if (await member.end(signal)) await hold();
    member.start();
  };
}

function onLink(begin: (link: Link) => void, end?: (link: Link) => void): Fault["inflict"] {
  return async ({ member: { link, pid }, hold }) => {
    if (!link || !pid) return;
    begin(link);
    await hold();
    end?.(link);
    link.heal();
  };
}

/** A module's main runner. One that a message has to itself is spared, as its crashes would use up attempts. */
async function runnerOf({ member, chance }: Scene): Promise<number | undefined> {
  if (!member.address) return undefined;
  const status = await fetch(`${member.address.endpoint}/xyz.block.ftl.v1.AdminService/GetStatus`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: "{}",
    signal: AbortSignal.timeout(500),
  })
    .then((response) => response.json() as Promise<{ modules?: { pid?: number }[] }>)
    .catch(() => undefined);
  return status?.modules && chance.pick(status.modules).pid;
}

function signalRunner(pid: number | undefined, signal: NodeJS.Signals): boolean {
  try {
    return pid !== undefined && process.kill(pid, signal);
  } catch (error) {
    if (systemCode(error) === "ESRCH") return false;
    throw error;
  }
}
