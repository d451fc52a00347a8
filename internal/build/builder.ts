import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Module } from "../../schema/model.ts";
import { exportedPart, normalizeModule } from "../../schema/normalize.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { validateRealm } from "../../schema/validate/realm.ts";
import { callablesOf, refsOf } from "../../schema/walk.ts";
import { digestOf } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import type { Dependency } from "../extract/extract.ts";
import { importName } from "../extract/stub-names.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { BuildState, type BuildTarget } from "./build-state.ts";
import type { Attempt } from "./cache.ts";
import { cycleThrough, type Edge } from "./cycle.ts";
import { writeEditorStub } from "./editor-types.ts";
import type { ModuleApi, ModuleCompiler } from "./module-compiler.ts";
import { type BuildResult, type GoodModule, inReadingOrder } from "./result.ts";
import { stubOf } from "./stubs.ts";

export type { BuildResult };

interface BuildOptions {
  /** Builds just these and what they depend on. */
  only?: string[];
  /** Called before a module is checked. `done` of the project's modules are settled by then. */
  onProgress?: (progress: { module: string; done: number }) => void;
  /** From a watcher: nothing but these paths has changed since the last build with the same `sources`. */
  changed?: string[];
  /** For a dry run: unsaved text, by absolute path, to check in place of the files. */
  overlay?: ReadonlyMap<string, string>;
}

/** How many checks it takes for the checker's own code to be compiled and quick. */
const rehearsals = 3;

/** Most processes build once, and optimizing the checker's code that eagerly would take a third of their time. */
const firstBuildJitDelay = 10;

/** One walk over the modules, dependencies first. */
interface Walk {
  options: BuildOptions;
  result: BuildResult;
  /** The imports that are waiting for their module, outermost first. */
  path: Edge[];
  apis: Map<string, ModuleApi>;
  /** The good modules' schemas, with positions. */
  schemas: Module[];
}

/** Builds a project's modules, and keeps what makes the next build quick. Run one build at a time. */
export class Builder {
  readonly #state: BuildState;
  readonly #published = new WeakMap<Attempt, { module: GoodModule; api: ModuleApi }>();
  /** The modules whose files the checker has parsed. */
  readonly #warm = new Set<string>();
  #apis: Walk["apis"] = new Map();
  #compiler: Promise<ModuleCompiler> | undefined;

  constructor(project: BuildTarget) {
    this.#state = new BuildState(project);
  }

  async build(sources: ModuleSource[], options: BuildOptions = {}): Promise<BuildResult> {
    if (!this.#compiler) Bun.unsafe.setJITPolicy(firstBuildJitDelay);
    try {
      return await this.#build(sources, options);
    } finally {
      Bun.unsafe.setJITPolicy(1);
    }
  }

  async #build(sources: ModuleSource[], options: BuildOptions): Promise<BuildResult> {
    const state = this.#state;
    state.refresh(sources, options.changed, options.overlay ?? new Map());
    const wanted = (options.only?.length ? options.only : sources.map(({ name }) => name)).map((name) => {
      const source = state.layout.modules.get(name);
      if (!source) throw new Failure(`there is no module ${name}`, this.#suggest(name));
      return source;
    });
    // All commands first, because one may generate code that another module shares.
    for (const source of wanted) await state.runCommands(source);
    const result: BuildResult = { modules: [], failed: [], blocked: [], checked: [], repacked: [], diagnostics: [] };
    const walk: Walk = { options, result, path: [], apis: new Map(state.realms().apis), schemas: [] };
    for (const source of wanted) await this.#settle(source, walk);
    this.#apis = walk.apis;
    this.#checkTogether(walk);
    if (result.failed.length === 0) state.recordPublicSchema(walk.schemas);
    return { ...result, diagnostics: inReadingOrder(result.diagnostics) };
  }

  /** Does one step of the work that the cache put off until the first save, and says whether there was one. */
  async warmUp(): Promise<boolean> {
    const state = this.#state;
    const source = [...state.layout.modules.values()].find(({ name }) => !this.#warm.has(name));
    if (!source) return false;
    this.#warm.add(source.name);
    const around = { layout: state.layout, apis: this.#apis, settle: async () => [] };
    await (await this.#loadCompiler()).rehearse(state.plan(source), around, this.#warm.size <= rehearsals);
    return true;
  }

  /** The folders of the user's files that the last build of these modules read. */
  inputFolders(modules: string[]): string[] {
    return this.#state.inputFolders(modules);
  }

  async #settle(source: ModuleSource, walk: Walk): Promise<void> {
    const { name } = source;
    const { result, apis } = walk;
    if (apis.has(name) || result.failed.includes(name)) return;
    await this.#state.runCommands(source);
    const commandFailure = this.#state.commands.failureOf(name);
    const attempt = commandFailure ? undefined : await this.#attempt(source, walk);
    result.diagnostics.push(...(commandFailure ? [commandFailure] : (attempt?.diagnostics ?? [])));
    if (!attempt?.built) {
      result.failed.push(name);
      if (!commandFailure && !attempt?.diagnostics.length) result.blocked.push(name);
      return;
    }
    const published = this.#published.get(attempt) ?? this.#publish(attempt.built, apis);
    this.#published.set(attempt, published);
    apis.set(name, published.api);
    result.modules.push(published.module);
    walk.schemas.push(attempt.built.schema);
  }

  /** Nothing, if the module itself is as good as it was and only a dependency stands in its way. */
  async #attempt(source: ModuleSource, walk: Walk): Promise<Attempt | undefined> {
    const state = this.#state;
    const settle = (dependencies: Dependency[]): Promise<string[]> => this.#settleAll(source.name, dependencies, walk);
    const last = state.currentAttempt(source) ?? this.#repack(source, walk);
    if (last) {
      if (Bun.deepEquals(await settle(last.dependencies), last.against)) return last;
      if (last.built && last.dependencies.some(({ module }) => !walk.apis.has(module))) return undefined;
    }
    walk.options.onProgress?.({ module: source.name, done: walk.result.modules.length + walk.result.failed.length });
    walk.result.checked.push(source.name);
    this.#warm.add(source.name);
    const compiler = await this.#loadCompiler();
    const attempt = await compiler.compile(state.plan(source), { layout: state.layout, apis: walk.apis, settle });
    state.record(source.name, attempt);
    return attempt;
  }

  #repack(source: ModuleSource, { result }: Walk): Attempt | undefined {
    const attempt = this.#state.repack(source);
    if (attempt) result.repacked.push(source.name);
    return attempt;
  }

  async #settleAll(from: string, dependencies: Dependency[], walk: Walk): Promise<string[]> {
    const outcomes: string[] = [];
    for (const dependency of dependencies) {
      const source = this.#state.layout.modules.get(dependency.module);
      walk.path.push({ from, ...dependency });
      const problem = source ? cycleThrough(walk.path) : this.#outsider(dependency);
      if (problem) walk.result.diagnostics.push(problem);
      else if (source) await this.#settle(source, walk);
      walk.path.pop();
      outcomes.push(walk.apis.get(dependency.module)?.digest ?? "unavailable");
    }
    return outcomes;
  }

  #publish(
    { manifest, schema, code }: NonNullable<Attempt["built"]>,
    apis: Walk["apis"],
  ): { module: GoodModule; api: ModuleApi } {
    const exports = exportedPart(schema);
    const stub = stubOf(exports);
    if (!this.#state.dryRun) writeEditorStub(this.#state.root, schema.name, stub);
    const named = exports.decls.flatMap(refsOf).map((ref) => apis.get(importName(ref))?.digest);
    const digest = digestOf(JSON.stringify([exports, named]));
    return {
      module: { name: schema.name, manifest, schema: normalizeModule(schema), code },
      api: { exports, stub, digest },
    };
  }

  /** Modules that are good alone can still clash, as two with one route do. */
  #checkTogether({ result, schemas }: Walk): void {
    const clashes = validateRealm(schemas);
    result.diagnostics.push(...clashes);
    const blamed = (schema: Module): boolean =>
      clashes.some(
        ({ pos }) =>
          !pos ||
          schema.decls.flatMap((decl) => [decl, ...callablesOf(decl)]).some((part) => part.pos?.file === pos.file),
      );
    for (const schema of clashes.length > 0 ? schemas : []) {
      const source = this.#state.layout.modules.get(schema.name);
      const dependencies = (source && this.#state.currentAttempt(source)?.dependencies) ?? [];
      if (blamed(schema) || dependencies.some(({ module }) => result.failed.includes(module)))
        result.failed.push(schema.name);
    }
    result.modules = result.modules.filter(({ name }) => !result.failed.includes(name));
  }

  /** What is wrong with depending on something that is not one of the project's modules. */
  #outsider({ module, pos }: Dependency): Diagnostic | undefined {
    if (module.startsWith("@")) return this.#state.realms().problemWith({ module, pos });
    if (module === "testing")
      return {
        message: 'only tests may import "ftl/testing"',
        pos,
        hint: "name the file *.test.ts, or keep it outside the modules",
      };
    return { message: `there is no module ${module}`, pos, hint: this.#suggest(module) };
  }

  #suggest(name: string): string {
    return didYouMean(name, this.#state.layout.modules.keys()) ?? `make it with ftl module new ${name}`;
  }

  #loadCompiler(): Promise<ModuleCompiler> {
    const { root, realm, dryRun, snapshot } = this.#state;
    this.#compiler ??= import("./module-compiler.ts").then(
      ({ ModuleCompiler }) => new ModuleCompiler({ root, realm, dryRun }, snapshot),
    );
    return this.#compiler;
  }
}
