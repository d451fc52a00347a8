import { relative } from "node:path";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Module } from "../../schema/model.ts";
import { normalizeModule } from "../../schema/normalize.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { validateModule } from "../../schema/validate/module.ts";
import { validateRealm } from "../../schema/validate/realm.ts";
import { refsOf } from "../../schema/walk.ts";
import { type ModuleSchema, schemaFile } from "../artefact/manifest.ts";
import { Compiler, type LoadedProgram, type ModuleInput } from "../extract/compiler.ts";
import { type Dependency, dependenciesOf, extract } from "../extract/extract.ts";
import { positionIn } from "../extract/scope.ts";
import type { Snapshot } from "../extract/snapshot.ts";
import { writeArtefact } from "./artefact-folder.ts";
import type { BuildTarget } from "./build-state.ts";
import { bundle, entrySource } from "./bundle.ts";
import type { Attempt } from "./cache.ts";
import { emptyTsconfig } from "./editor-types.ts";
import type { Layout } from "./layout.ts";
import { migrationsOf } from "./migrations.ts";
import type { ModulePlan } from "./module-plan.ts";
import { unknownAgents, withCallContext } from "./module-settings.ts";
import { usedImports, withAllExports } from "./used-imports.ts";

/** A built module as other modules see it. */
export interface ModuleApi {
  exports: Module;
  stub: string;
  /** Changes with these exports and with those of the modules that they name. */
  digest: string;
}

/** What a module's build needs from the build of the project. */
interface Surroundings {
  layout: Layout;
  apis: ReadonlyMap<string, ModuleApi>;
  /** Builds the dependencies, and says how each turned out. */
  settle(dependencies: Dependency[]): Promise<string[]>;
}

/** Checks, extracts and bundles one module. Importing this file loads the checker. */
export class ModuleCompiler {
  readonly #project: BuildTarget;
  readonly #snapshot: Snapshot;
  readonly #compiler: Compiler;

  constructor(project: BuildTarget, snapshot: Snapshot) {
    this.#project = project;
    this.#snapshot = snapshot;
    this.#compiler = new Compiler(project.root, snapshot);
  }

  async compile(plan: ModulePlan, around: Surroundings): Promise<Attempt> {
    const { root } = this.#project;
    const { source, key } = plan;
    const { input, loaded, dependencies, against } = await this.#load(plan, around);
    const { diagnostics, extraction } = extract(root, input, loaded);
    const inputs = new Set([...loaded.inputs, ...plan.shipped.map((file) => file.source)]);
    const attempt = (built?: Attempt["built"]): Attempt => ({
      key,
      inputs: this.#snapshot.states(inputs),
      sql: this.#snapshot.states(plan.sql),
      shared: loaded.files.map(({ fileName }) => fileName).filter((path) => !plan.files.includes(path)),
      dependencies,
      against,
      diagnostics,
      built,
    });
    diagnostics.push(...loaded.files.flatMap((file) => this.#misencoded(file)));
    const files = this.#shippedFiles(plan, around.layout, diagnostics);
    if (!extraction || dependencies.some(({ module }) => !around.apis.has(module))) return attempt();

    const module = withCallContext(extraction.module, source);
    const exportsOf = (name: string): Module | undefined =>
      name === module.name ? undefined : around.apis.get(name)?.exports;
    const refs = [...extraction.importedValues, ...module.decls.flatMap(refsOf)];
    const used = usedImports(
      refs,
      dependencies.map(({ module }) => module),
      exportsOf,
    );
    const realms = used.realms?.map((realm) => ({
      ...realm,
      modules: withAllExports(realm.modules, realm.name, exportsOf),
    }));
    const index = new TypeIndex(withAllExports(used.imports, undefined, exportsOf), realms);
    const migrations = migrationsOf(root, plan, module, this.#snapshot);
    diagnostics.push(
      ...migrations.diagnostics,
      ...validateModule(module, index),
      ...validateRealm([module]),
      ...unknownAgents(module, source, around.layout.positionOf(source)),
    );
    if (diagnostics.length > 0) return attempt();
    if (this.#project.dryRun) return attempt({ manifest: "", schema: module });

    const tsconfig = loaded.tsconfig ?? emptyTsconfig(root);
    const bundled = await bundle(extraction, {
      root,
      dir: source.dir,
      tsconfig,
      aliases: loaded.aliases,
      snapshot: this.#snapshot,
    });
    for (const path of bundled.inputs) inputs.add(path);
    diagnostics.push(...bundled.diagnostics.map((error) => ({ pos: around.layout.positionOf(source), ...error })));
    if (diagnostics.length > 0) return attempt();

    const schema: ModuleSchema = { module: normalizeModule(module), ...used };
    const all = new Map<string, Uint8Array | string>([
      ...bundled.files,
      ...files,
      ...migrations.files,
      [schemaFile, JSON.stringify(schema)],
    ]);
    const code = { entry: entrySource(extraction), edited: Object.fromEntries(extraction.editedSources) };
    return attempt({ manifest: writeArtefact(this.#project, plan, all), schema: module, code });
  }

  /** Parses what the module needs, and with `check` runs the checker too, all for nothing but a quicker next build. */
  async rehearse(plan: ModulePlan, around: Surroundings, check: boolean): Promise<void> {
    const { input, loaded } = await this.#load(plan, around);
    if (check) extract(this.#project.root, input, loaded);
  }

  /** The program shows what the module imports, and is made again if building that gave it other stubs. */
  async #load(
    { source, files, ambient }: ModulePlan,
    { layout, apis, settle }: Surroundings,
  ): Promise<{ input: ModuleInput; loaded: LoadedProgram } & Pick<Attempt, "dependencies" | "against">> {
    const stubs = new Map<string, string | undefined>();
    const input: ModuleInput = {
      name: source.name,
      dir: source.dir,
      files,
      ambient,
      ownerOf: (path) => layout.ownerOf(path),
      stubOf: (module) => stubs.set(module, apis.get(module)?.stub).get(module),
    };
    const first = this.#compiler.load(input);
    const dependencies = dependenciesOf(this.#project.root, source.name, first);
    const against = await settle(dependencies);
    const current = [...stubs].every(([module, stub]) => apis.get(module)?.stub === stub);
    return { input, loaded: current ? first : this.#compiler.load(input), dependencies, against };
  }

  /** Text in another encoding would build, and its strings would come out garbled. */
  #misencoded(file: LoadedProgram["files"][number]): Diagnostic[] {
    const offset = file.text.indexOf("\ufffd");
    if (offset === -1 || this.#snapshot.bytes(file.fileName)?.includes("\ufffd")) return [];
    const pos = positionIn(this.#project.root, file, offset);
    return [{ message: "this line is not UTF-8 text", pos, hint: "save the file as UTF-8" }];
  }

  #shippedFiles({ source, shipped }: ModulePlan, layout: Layout, diagnostics: Diagnostic[]): Map<string, Uint8Array> {
    const files = new Map<string, Uint8Array>();
    for (const file of shipped) {
      const bytes = this.#snapshot.bytes(file.source);
      const message = `files: ${relative(this.#project.root, file.source)} does not exist`;
      if (bytes) files.set(file.path, bytes);
      else diagnostics.push({ message, pos: layout.positionOf(source) });
    }
    return files;
  }
}
