import { join } from "node:path";
import { type Agent, declsOf, type Module, type Ref } from "../../schema/model.ts";
import type { BaseAgent } from "../sdk/api/agents.ts";
import type { ArtefactFiles } from "./artefact-files.ts";

/** Knows which agent each class and import in a module stands for, and what its presets give it. */
export class AgentClasses {
  readonly #files: ArtefactFiles;
  readonly #agents = new WeakMap<object, { ref: Ref; decl: Agent }>();

  constructor(files: ArtefactFiles) {
    this.#files = files;
  }

  register(agentClass: object, module: string, decl: Agent): void {
    this.#agents.set(agentClass, { ref: { module, name: decl.name }, decl });
  }

  of(agentClass: object): { ref: Ref; decl: Agent } {
    const agent = this.#agents.get(agentClass);
    if (!agent) throw new Error(`${Reflect.get(agentClass, "name")} is not an agent: mark the class with @agent()`);
    return agent;
  }

  /** What another module's agents are imported as. */
  stubsOf(module: Module, Base: typeof BaseAgent): Record<string, unknown> {
    const stubs = declsOf(module, "agent").map((decl) => {
      const stub = class extends Base {};
      this.register(stub, module.name, decl);
      return [decl.name, stub];
    });
    return Object.fromEntries(stubs);
  }

  env(agent: string): Record<string, string | undefined> {
    const { env, agents } = this.#files.manifest;
    const own = agents?.[agent]?.env;
    if (!own) return process.env;
    // Its own is complete: what the module sets and it lacks has been removed for it.
    const inherited = Object.entries(process.env).filter(([name]) => !Object.hasOwn(env, name));
    return { ...Object.fromEntries(inherited), ...own };
  }

  files(agent: string): Map<string, string> | undefined {
    const own = this.#files.manifest.agents?.[agent]?.files;
    return own && new Map(Object.entries(own).map(([name, path]) => [name, join(this.#files.dir, path)]));
  }
}
