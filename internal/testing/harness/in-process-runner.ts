import { AsyncLocalStorage } from "node:async_hooks";
import { type Frame, Outbox, unpack } from "../../router/channel.ts";
import type { FromRunner, ToRunner } from "../../router/protocol.ts";
import type { RunnerOptions } from "../../router/runner-process.ts";
import { Supervisor } from "../../router/supervisor.ts";
import type { ArtefactFiles } from "../../runner/artefact-files.ts";
import type { Handler } from "../../runner/handler.ts";
import { type HostedModule, hostModule } from "../../runner/load-module.ts";
import type { NodeLink } from "../../runner/node-link.ts";
import { Runner } from "../../runner/runner.ts";
import type { VerbTargets } from "../../runner/verb-targets.ts";
import type { SettingValues } from "../../sdk/host.ts";
import type { PlannedArtefact } from "../plan.ts";
import { describe } from "./stacks.ts";

interface Surroundings extends Pick<RunnerOptions, "log" | "redact" | "answer"> {
  /** One for all modules, because a test hands one module's verbs to another. */
  targets: VerbTargets;
  settings(): SettingValues;
  onFrame(): void;
}

export interface InProcessRunner extends HostedModule {
  name: string;
  digest: string;
  files: ArtefactFiles;
  link: NodeLink;
  runner: Runner;
  supervisor: Supervisor;
  /** What the runner answers calls with. Empty at first. */
  handlers: Map<string, Handler>;
}

/** A module's runner and its supervisor, joined without a process between them. It loads none of the module's code. */
export async function startRunner(planned: PlannedArtefact, around: Surroundings): Promise<InProcessRunner> {
  const { name, dir, digest } = planned;
  const handlers = new Map<string, Handler>();
  const hosted = Promise.withResolvers<Omit<InProcessRunner, "supervisor">>();
  // Timers carry the sender's async context, and an agent's would give the node that agent's clock and UUIDs.
  const outsideAnyCall = AsyncLocalStorage.snapshot();
  const across = (receive: (frame: Frame) => void) => (frame: Frame) => {
    around.onFrame();
    outsideAnyCall(receive, frame);
  };

  const supervisor = new Supervisor({
    ...around,
    module: name,
    load: { t: "load", dir, manifest: digest, settings: planned.settings },
    spawn(_module, _dir, events) {
      const runner: Runner = new Runner(new Outbox<FromRunner>(across(events.frame)), {
        targets: around.targets,
        stacks: { describe },
        async load({ files, link, targets }) {
          const module = await hostModule({ files, link, targets, settings: around.settings });
          hosted.resolve({ ...module, name, digest, files, link, runner, handlers });
          return handlers;
        },
      });
      const exit = Promise.withResolvers<number>();
      return {
        pid: process.pid,
        exitCode: 1,
        signalCode: null,
        exited: exit.promise,
        kill: () => exit.resolve(1),
        send: across((frame) => unpack<ToRunner>(frame, runner.receive)),
      };
    },
  });
  const failure = await supervisor.started;
  if (failure) throw failure;
  return { ...(await hosted.promise), supervisor };
}
