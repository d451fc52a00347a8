import { messageOf } from "../internal/base/failure.ts";
import { counters } from "./clients.ts";
import type { Cluster } from "./cluster.ts";
import type { History } from "./history.ts";
import type { Load } from "./load.ts";
import type { Address, Member } from "./member.ts";
import { handWork, notYetInHand, overtake } from "./work-in-hand.ts";

/** How the cluster stands once the faults are over, as its operator sees it. */
export interface Aftermath {
  /** What was still under way when the time to recover had passed. */
  unfinished: string[];
  failed: { id: string; verb: string; error?: string }[];
  instances: { key: string; status: string; state?: string }[];
  counts: Record<string, number>;
}

const all = ["--limit", "10000000"];

/**
 * Lets the clients finish and the work drain. In a cluster one node is paused first, with work in its hands, and is
 * woken only when the others have done that work. It must then rejoin, and commit nothing of what it held.
 */
export async function recover(cluster: Cluster, load: Load, history: History, seconds: number): Promise<Aftermath> {
  const { members } = cluster;
  const [address] = (await Promise.all(members.map((member) => member.ready()))) as [Address];
  const deadline = Date.now() + seconds * 1000;
  const waitFor = async (...probes: (() => string[] | Promise<string[]>)[]): Promise<string[]> => {
    for (const probe of probes) {
      for (let looks = 1; ; looks++) {
        const left = await Promise.try(probe).catch((error) => [messageOf(error)]);
        if (left.length === 0) break;
        if (Date.now() > deadline) return left;
        await Bun.sleep(Math.min(looks * 50, 1000));
      }
    }
    return [];
  };
  const drained = (): Promise<string[]> => backlog(cluster, address);
  const ticksSince = (time: number) => (): string[] =>
    history.notes.keys("tick").some((id) => (history.notes.of("tick", id)[0]?.at ?? 0) > time) ? [] : ["the cron job"];

  const sleeper = members[2];
  const unfinished: string[] = [];
  if (sleeper) {
    unfinished.push(...(await waitFor(() => writesAgain(sleeper))));
    void load.once("work in hand", handWork, [sleeper]);
    const unready = (): string[] => (load.unanswered.has("work in hand") ? ["work in hand"] : notYetInHand(history));
    unfinished.push(...(await waitFor(unready)));
    load.members = members.filter((member) => member !== sleeper);
    sleeper.signal("SIGSTOP");
    history.tell(`${sleeper.name} is paused until the others have done its work`);
    void load.once("overtaking", overtake);
  }
  load.finish();
  const clients = (): string[] => [...load.unanswered].map((key) => `the client's request ${key}`);
  unfinished.push(...(await waitFor(clients, ticksSince(Date.now()), drained)));
  if (sleeper?.signal("SIGCONT")) history.tell(`${sleeper.name} is woken`);
  unfinished.push(...(await waitFor(() => disagreement(members))));
  if (sleeper) unfinished.push(...(await waitFor(() => writesAgain(sleeper), drained)));

  const count = async (id: string): Promise<[string, number]> => [id, await read(address, `/counters/${id}`)];
  const [failed, instances, counts] = await Promise.all([
    cluster.ask<Aftermath["failed"][0]>(["async", "list", "--failed", ...all], address),
    cluster.ask<Aftermath["instances"][0]>(["fsm", "list", ...all], address),
    Promise.all([...counters, "echo"].map(count)),
  ]);
  history.notes.drain();
  return { unfinished: [...new Set(unfinished)], failed, instances, counts: Object.fromEntries(counts) };
}

/** Asked in the order in which one kind of work leads to another, so that none slips between two answers. */
async function backlog(cluster: Cluster, address: Address): Promise<string[]> {
  type Row = { pending?: number; lag?: number; status?: string };
  const questions: [string[], (row: Row) => boolean][] = [
    [["agent", "list", ...all], ({ pending }) => pending !== 0],
    [["async", "list", ...all], ({ status }) => status !== "failed"],
    [["fsm", "list", "--status", "running"], () => true],
    [["pubsub", "list"], ({ lag }) => lag !== 0],
  ];
  for (const [args, isUnfinished] of questions) {
    const rows = (await cluster.ask<Row>(args, address)).filter(isUnfinished);
    if (rows.length > 0) return rows.map((row) => JSON.stringify(row));
  }
  return [];
}

async function disagreement(members: Member[]): Promise<string[]> {
  const versions = await Promise.all(members.map(async (member) => read<string[]>(await member.ready(), "/versions")));
  return new Set(versions.flat()).size === 1
    ? []
    : [`the nodes' modules have the versions ${JSON.stringify(versions)}`];
}

/** A node's commits keep their order, so this one comes after those that it was about to make. */
async function writesAgain(member: Member): Promise<string[]> {
  const { status } = await fetch(`${(await member.ready()).ingress}/lease`, { method: "POST", body: "{}" });
  return status === 204 || status === 409 ? [] : [`a write on ${member.name}, which gives ${status}`];
}

async function read<Value>({ ingress }: Address, path: string): Promise<Value> {
  const response = await fetch(ingress + path, { signal: AbortSignal.timeout(20_000) });
  if (!response.ok) throw new Error(`GET ${path} gave ${response.status} ${await response.text()}`);
  return response.json() as Promise<Value>;
}
