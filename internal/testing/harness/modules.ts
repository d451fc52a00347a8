import { FtlError } from "../../../schema/errors.ts";
import { declsOf, type Module, type Realm, refKey } from "../../../schema/model.ts";
import { schemaFile } from "../../artefact/manifest.ts";
import type { Log } from "../../base/log.ts";
import { ModuleSettings } from "../../controller/module-settings.ts";
import type { Invoke } from "../../router/call.ts";
import { handlerFor } from "../../runner/handler.ts";
import { VerbTargets } from "../../runner/verb-targets.ts";
import type { Plan, PlannedArtefact } from "../plan.ts";
import { Bindings } from "./bindings.ts";
import { type InProcessRunner, startRunner } from "./in-process-runner.ts";
import type { Session } from "./session.ts";
import { SourceLoader } from "./source-loader.ts";

const realmTimeoutMs = 30_000;

/** The project's modules, hosted in this process for all the tests. */
export interface Modules {
  runners: InProcessRunner[];
  tester: InProcessRunner;
  realms: Realm[];
  bindings: Bindings;
  /** Its log and its `redact` hide the secrets that it is told of. */
  secrets: Pick<ModuleSettings, "hide" | "log">;
  /** Calls the test's fake of another realm's verb. */
  otherRealms: Invoke;
  /** Runs the modules' code. The first context does, so that a test file can mock a package before that. */
  load(): Promise<void>;
}

interface Hooks {
  session(): Session | undefined;
  log: Log;
  /** The exports of "ftl/testing". */
  api: object;
}

export async function hostModules(plan: Plan, { session, log, api }: Hooks): Promise<Modules> {
  const secrets = new ModuleSettings(
    { load: async () => ({ config: new Map(), secrets: new Map(), problems: [] }) },
    log,
  );
  secrets.hide(plan.modules.flatMap(({ settings }) => Object.values(settings.secrets)));
  const bindings = new Bindings(session, secrets.redact);
  const targets = new VerbTargets();

  async function start(planned: PlannedArtefact): Promise<InProcessRunner> {
    const runner = await startRunner(planned, {
      targets,
      log: secrets.log,
      redact: secrets.redact,
      settings: () => session()?.settings.get(planned.name) ?? planned.settings,
      onFrame: () => session()?.workload.stir(),
      async answer(ask, body) {
        const { node, gone } = session() ?? {};
        if (!node || !gone) return { error: { code: "unavailable", message: "no context is open" } };
        return node.router.answer(planned.name, ask, body, gone.signal);
      },
    });
    bindings.bind(runner);
    return runner;
  }
  const [tester, hosted] = await Promise.all([
    start(plan.tester),
    Promise.all(plan.modules.map(async (planned) => ({ ...planned, runner: await start(planned) }))),
  ]);
  const runners = hosted.map(({ runner }) => runner);
  targets.learn(runners.map(({ host }) => host.module));
  const realms: Realm[] = JSON.parse(tester.files.text(schemaFile)).realms;
  standInForRealms(tester, realms, bindings);

  for (const { files } of runners) Object.assign(process.env, files.manifest.env);
  const loader = new SourceLoader(
    hosted.map(({ runner: { supplied, files }, ...planned }) => {
      const { env } = files.manifest;
      const clashes = Object.entries(env).some(([name, value]) => process.env[name] !== value);
      return { ...planned, supplied, ownEnv: clashes ? env : undefined };
    }),
    new Map([...tester.supplied, ["ftl/testing", api]]),
  );

  let loaded: Promise<void> | undefined;
  async function load(): Promise<void> {
    for (const runner of runners) {
      for (const [verb, handler] of runner.handlersOf(await loader.bundleOf(runner.name))) {
        runner.handlers.set(verb, bindings.handler(runner, `${runner.name}.${verb}`, handler));
      }
    }
  }

  return {
    runners,
    tester,
    realms,
    bindings,
    secrets,
    otherRealms: (call) =>
      tester.supervisor.call({ ...call, verb: { module: tester.name, name: refKey(call.verb) } }, realmTimeoutMs),
    load: () => (loaded ??= load()),
  };
}

/** The tester's runner serves the verbs of other realms, which so have their codecs. None is ever called for real. */
function standInForRealms(tester: InProcessRunner, realms: Realm[], bindings: Bindings): void {
  const { codecs } = tester.host;
  for (const { name: realm, modules } of realms) {
    for (const { name: module } of modules) {
      for (const verb of declsOf(codecs.index.module(module, realm) as Module, "verb")) {
        const key = refKey({ realm, module, name: verb.name });
        const refuse = (): never => {
          throw new FtlError("unavailable", `a test cannot call ${key}, which is in another realm: fake it`);
        };
        tester.handlers.set(key, bindings.handler(tester, key, handlerFor(verb, refuse, codecs)));
      }
    }
  }
}
