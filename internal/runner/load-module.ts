import { join } from "node:path";
import { Codecs } from "../../schema/codec/codecs.ts";
import { declsOf, type Module } from "../../schema/model.ts";
import { topicAliases } from "../../schema/topic-aliases.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { bundleFile, filesFolder, type ModuleSchema, schemaFile } from "../artefact/manifest.ts";
import { agentsApi } from "../sdk/agents/index.ts";
import type * as Api from "../sdk/api/index.ts";
import { contextApi } from "../sdk/context.ts";
import { databaseApi } from "../sdk/database/index.ts";
import { durableApi } from "../sdk/durable/index.ts";
import type { Host, SettingValues } from "../sdk/host.ts";
import { settingsApi } from "../sdk/settings.ts";
import { callVerb, verbsApi } from "../sdk/verbs.ts";
import { AgentClasses } from "./agent-classes.ts";
import type { AgentClass } from "./agents/agent-runtime.ts";
import type { ArtefactFiles } from "./artefact-files.ts";
import { type Handler, handlerFor, type VerbFunction } from "./handler.ts";
import { captureConsole, logApi } from "./logging.ts";
import { type NodeLink, RemoteError } from "./node-link.ts";
import { bundleId } from "./stack.ts";
import type { VerbTargets } from "./verb-targets.ts";

export interface Bundle {
  verbs: Record<string, VerbFunction | undefined>;
  agents?: Record<string, AgentClass | undefined>;
}

interface LoadOptions {
  files: ArtefactFiles;
  link: NodeLink;
  targets: VerbTargets;
  settings(): SettingValues;
}

/** All that a module's code needs, before that code is loaded. */
export interface HostedModule {
  host: Host;
  sdk: typeof Api;
  /** The exports of "ftl" and of each "ftl/…" that it imports. */
  supplied: Map<string, object>;
  handlersOf(bundle: Bundle): Map<string, Handler>;
}

/** Runs the bundle, supplying "ftl" and the modules that it imports, and returns a handler for each verb and agent method. */
export async function loadModule(options: LoadOptions): Promise<Map<string, Handler>> {
  const { files, link } = options;
  Object.assign(process.env, files.manifest.env);
  captureConsole(link);
  const { supplied, handlersOf } = await hostModule(options);
  Bun.plugin({
    name: "ftl",
    setup(build) {
      for (const [name, exports] of supplied) build.module(name, () => ({ exports: { ...exports }, loader: "object" }));
      // From the bytes that were checked: the file could change before a second read.
      // Without its last line, at which Bun warns that it cannot read the map. `StackMapper` does that.
      const contents = (): string => files.text(bundleFile).replace(/\n\/\/# sourceMappingURL=\S+\n$/, "\n");
      build.module(bundleId, () => ({ contents: contents(), loader: "js" }));
    },
  });
  return handlersOf(await import(bundleId));
}

export async function hostModule({ files, link, targets, settings }: LoadOptions): Promise<HostedModule> {
  const { module, imports, realms = [] }: ModuleSchema = JSON.parse(files.text(schemaFile));
  const classes = new AgentClasses(files);
  const log = logApi(link);
  const host: Host = {
    module,
    codecs: new Codecs(new TypeIndex([module, ...imports], realms), { verbRefs: targets }),
    filesDir: join(files.dir, filesFolder),
    settings,
    invocation: () => link.current.getStore(),
    target: (verb) => targets.of(verb),
    reference: (verb) => targets.reference(verb),
    call: (target, body) => link.call(target, body),
    request: (service, args, body) => link.request(service, args, body),
    setupFailure(code, message) {
      log.error(message);
      return new RemoteError({ code, message, private: true });
    },
    agentOf: (agentClass) => classes.of(agentClass),
    agentEnv: (agent) => classes.env(agent),
    agentFiles: (agent) => classes.files(agent),
    journal: () => undefined,
  };
  let routeDefaults: Api.IngressDefaults<unknown> = {};
  const sdk: typeof Api = {
    ...agentsApi(host),
    ...verbsApi(host),
    ...contextApi(host),
    ...settingsApi(host),
    ...durableApi(host),
    ...(await databaseApi(host)),
    ingressDefaults(defaults) {
      routeDefaults = defaults;
    },
    log,
  };

  const ownAgents = declsOf(module, "agent");
  // Only a module that has agents pays for their code, or has its globals replaced.
  const runtime =
    ownAgents.length === 0
      ? undefined
      : new (await import("./agents/agent-runtime.ts")).AgentRuntime(host, link, files.text(bundleFile));
  const supplied = new Map<string, object>([
    ["ftl", sdk],
    ["ftl/builtin", {}],
  ]);
  for (const imported of imports) {
    const stubs = { ...stubsOf(imported, host, targets), ...classes.stubsOf(imported, sdk.BaseAgent) };
    supplied.set(`ftl/${imported.name}`, stubs);
  }
  for (const realm of realms) {
    for (const { name } of realm.modules) {
      // The index's copy names its types with their realm.
      const qualified = host.codecs.index.module(name, realm.name) as Module;
      supplied.set(`ftl/@${realm.name}/${name}`, stubsOf(qualified, host, targets, realm.name));
    }
  }

  function handlersOf({ verbs, agents }: Bundle): Map<string, Handler> {
    const handlers = new Map<string, Handler>();
    for (const verb of declsOf(module, "verb")) {
      const run = verbs[verb.name];
      if (typeof run !== "function") throw new Error(`the bundle has no function for the verb ${verb.name}`);
      targets.register(run, { module: module.name, name: verb.name }, verb);
      handlers.set(verb.name, handlerFor(verb, run, host.codecs, routeDefaults));
    }
    for (const agent of ownAgents) {
      const Class = agents?.[agent.name];
      if (!Class || !runtime) throw new Error(`the bundle has no class for the agent ${agent.name}`);
      classes.register(Class, module.name, agent);
      for (const method of agent.methods)
        handlers.set(`${agent.name}.${method.name}`, runtime.handler(agent, method, Class));
    }
    return handlers;
  }
  return { host, sdk, supplied, handlersOf };
}

function stubsOf(module: Module, host: Host, targets: VerbTargets, realm?: string): Record<string, unknown> {
  const stubs: Record<string, unknown> = {};
  for (const decl of module.decls) {
    if (decl.kind === "verb") {
      const stub = (request: unknown): Promise<unknown> => callVerb(host, targets.of(stub), request);
      targets.register(stub, { module: module.name, name: decl.name, ...(realm && { realm }) }, decl);
      stubs[decl.name] = stub;
    } else if (decl.kind === "topic") {
      stubs[decl.name] = Object.freeze({ module: module.name, name: decl.name });
    } else if (decl.kind === "enum" && decl.style === "value") {
      stubs[decl.name] = Object.freeze(Object.fromEntries(decl.variants.map(({ name, value }) => [name, value])));
    }
  }
  for (const [alias, { name }] of topicAliases(module)) stubs[alias] = stubs[name];
  return stubs;
}
