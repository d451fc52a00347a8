import type { Module } from "../../schema/model.ts";
import { typesOf, visitType } from "../../schema/walk.ts";
import type { Log } from "../base/log.ts";
import type { Router } from "../router/router.ts";
import { Supervisor } from "../router/supervisor.ts";
import type { SettingValues } from "../sdk/host.ts";
import type { Deployment } from "../store/deployments.ts";
import type { Artefact, ArtefactCache } from "./artefact-cache.ts";

/** How long a replaced runner may go on with the calls that it has: the longest default timeout. */
const drainMs = 15 * 60_000;

/** A deployment that runs on this node. */
export interface Member {
  deployment: Deployment;
  artefact: Artefact;
  supervisor: Supervisor;
}

interface FleetOptions {
  router: Router;
  artefacts: ArtefactCache;
  /** Files of the keys with which each runner checks its own code. */
  publicKeys: string[];
  log: Log;
  redact(text: string): string;
}

/** The runners of this node: those that get traffic, and those that are draining. */
export class Fleet {
  readonly #options: FleetOptions;
  readonly #launched = new Set<Member>();
  #members: Member[] = [];

  constructor(options: FleetOptions) {
    this.#options = options;
  }

  get members(): readonly Member[] {
    return this.#members;
  }

  /** Starts a runner, which gets no traffic until `promote`. */
  launch(deployment: Deployment, artefact: Artefact, settings: SettingValues): Member {
    const { router, log, redact, publicKeys } = this.#options;
    const { module } = deployment;
    const trust = publicKeys.length > 0 ? { publicKeys, signatures: artefact.signatures } : undefined;
    const supervisor = new Supervisor({
      module,
      load: { t: "load", dir: artefact.dir, manifest: artefact.digest, settings, trust },
      log,
      redact,
      answer: (ask, body, runnerGone) => router.answer(module, ask, body, runnerGone),
    });
    const member = { deployment, artefact, supervisor };
    this.#launched.add(member);
    if (this.#members.length > 0) this.#sendDirectory([member]);
    return member;
  }

  /** Moves all traffic to `members`, and drains the runners that are not among them. */
  promote(members: Member[]): void {
    const replaced = this.#members.filter((member) => !members.includes(member));
    this.#members = members;
    this.#sendDirectory(members);
    this.#options.router.route(
      members.map(({ artefact, supervisor }) => ({
        schema: artefact.schema.module,
        digest: artefact.digest,
        supervisor,
      })),
    );
    for (const member of replaced) void this.drain(member);
  }

  drain(member: Member): Promise<void> {
    return this.retire(member, drainMs);
  }

  async retire(member: Member, graceMs: number): Promise<void> {
    await member.supervisor.stop(graceMs);
    this.#launched.delete(member);
    await this.#options.artefacts.remove(member.artefact);
  }

  /** Only a module that has never run holds the node back: one that crashed later should not take the others away. */
  notReady(deployments: Deployment[]): string | undefined {
    const served = new Set(
      this.#members.flatMap(({ deployment, supervisor }) => (supervisor.hasServed ? deployment.id : [])),
    );
    const waiting = deployments.filter(({ id }) => !served.has(id)).map(({ module }) => module);
    return waiting.length === 0 ? undefined : `not started: ${waiting.join(", ")}`;
  }

  /** Cuts off whatever still runs. */
  async stop(): Promise<void> {
    await Promise.all([...this.#launched].map(({ supervisor }) => supervisor.stop(0)));
  }

  #sendDirectory(members: Member[]): void {
    const readers = members.filter(({ artefact }) => carriesVerbRefs(artefact));
    for (const { supervisor } of readers) supervisor.setDirectory(modulesOf(this.#members));
  }
}

export function modulesOf(members: readonly { artefact: Artefact }[]): Module[] {
  return members.map(({ artefact }) => artefact.schema.module);
}

function carriesVerbRefs({ schema }: Artefact): boolean {
  let found = false;
  for (const type of [schema.module, ...schema.imports].flatMap(({ decls }) => decls.flatMap(typesOf))) {
    visitType(type, ({ kind }) => {
      found ||= kind === "verb";
    });
  }
  return found;
}
