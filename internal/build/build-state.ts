import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Module } from "../../schema/model.ts";
import { digestOf, migrationsFolder } from "../artefact/manifest.ts";
import { realPath } from "../extract/real-path.ts";
import { isInside, isPackageFile, Snapshot } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { projectFileName } from "../project/project-file.ts";
import { realmsFolder } from "../realm/pins.ts";
import { writePublicSchema } from "../realm/public-schema.ts";
import { writeArtefact } from "./artefact-folder.ts";
import { sweep } from "./atomic.ts";
import { buildFolder, intactModule } from "./built-module.ts";
import { type Attempt, BuildCache } from "./cache.ts";
import { BuildCommands } from "./commands.ts";
import { editorStubsFolder, testingStub, writeEditorStub, writeEditorTypes } from "./editor-types.ts";
import { Layout } from "./layout.ts";
import { migrationsOf } from "./migrations.ts";
import { type ModulePlan, planModule } from "./module-plan.ts";
import { RealmApis } from "./realm-apis.ts";

export interface BuildTarget {
  root: string;
  realm: string;
  /** Only finds errors: runs no command, bundles nothing and writes nothing. */
  dryRun?: boolean;
}

/** What earlier builds found out, and how much of it still holds. */
export class BuildState {
  readonly root: string;
  readonly realm: string;
  readonly dryRun: boolean;
  readonly snapshot = new Snapshot();
  readonly commands = new BuildCommands();
  layout: Layout;
  readonly #cache: BuildCache;
  readonly #attempts = new Map<string, Attempt>();
  /** The modules whose attempt was compared with the disk, and that no change has touched since. */
  readonly #verified = new Set<string>();
  #sources: ModuleSource[] | undefined;
  #ambient: string[] | undefined;
  #realms: RealmApis | undefined;

  constructor({ root, realm, dryRun = false }: BuildTarget) {
    this.root = realPath(root);
    this.realm = realm;
    this.dryRun = dryRun;
    this.layout = new Layout(this.root, []);
    this.#cache = new BuildCache(this.root);
  }

  /** Takes note of what may have changed: the given paths and all below them, or anything at all. */
  refresh(sources: ModuleSource[], changed: string[] | undefined, overlay: ReadonlyMap<string, string>): void {
    const edited = this.snapshot.overlay(new Map([...overlay].map(([path, text]) => [realPath(path), text])));
    if (!changed) this.commands.forget();
    if (changed && sources === this.#sources && (this.dryRun || existsSync(buildFolder(this.root)))) {
      this.#touch([...changed, ...edited]);
      return;
    }
    this.#realms = undefined;
    this.#sources = sources;
    this.layout = new Layout(this.root, sources);
    this.#distrust(() => true);
    for (const [name, { built }] of this.#attempts) {
      if (!built || !this.layout.modules.has(name)) this.#attempts.delete(name);
    }
    if (this.dryRun) return;
    writeEditorTypes(this.root);
    for (const folder of [buildFolder(this.root), this.#cache.folder, editorStubsFolder(this.root)]) {
      sweep(folder, (name) => /^(@|testing\.)/.test(name) || this.layout.modules.has(name.replace(/\..*/, "")));
    }
    writeEditorStub(this.root, "testing", testingStub);
  }

  realms(): RealmApis {
    if (this.#realms) return this.#realms;
    this.#realms = new RealmApis(this.root);
    if (!this.dryRun) this.#realms.writeEditorStubs(this.root);
    return this.#realms;
  }

  async runCommands(source: ModuleSource): Promise<void> {
    if (this.dryRun || this.#verified.has(source.name)) return;
    if (await this.commands.run(source, this.layout)) this.#distrust(() => true);
  }

  /** The module's last attempt, if nothing in its own code or settings has changed since. */
  currentAttempt(source: ModuleSource): Attempt | undefined {
    const { name } = source;
    const attempt = this.#attempts.get(name) ?? this.#cache.read(name);
    if (!attempt || this.#verified.has(name)) return attempt;
    const plan = this.plan(source);
    if (!this.#hasSameSql(attempt, plan) || !this.#hasSameCode(attempt, plan)) return undefined;
    this.#attempts.set(name, attempt);
    this.#verified.add(name);
    return attempt;
  }

  /** If only the module's migrations have changed, and they are good, writes its artefact again with them. */
  repack(source: ModuleSource): Attempt | undefined {
    const { name } = source;
    const last = this.#attempts.get(name) ?? this.#cache.read(name);
    if (!last?.built || this.dryRun) return undefined;
    const plan = this.plan(source);
    const old = !this.#hasSameSql(last, plan) && this.#hasSameCode(last, plan) && intactModule(this.root, name);
    if (!old) return undefined;
    const migrations = migrationsOf(this.root, plan, last.built.schema, this.snapshot);
    if (migrations.diagnostics.length > 0) return undefined;
    const kept = [...old.files].filter(([path]) => !isInside(path, migrationsFolder));
    const manifest = writeArtefact(this, plan, new Map<string, Uint8Array | string>([...kept, ...migrations.files]));
    const attempt = { ...last, sql: this.snapshot.states(plan.sql), built: { ...last.built, manifest } };
    this.record(name, attempt);
    return attempt;
  }

  plan(source: ModuleSource): ModulePlan {
    const { layout, snapshot, realm } = this;
    this.#ambient ??= layout.ambientFiles(snapshot);
    return planModule(source, { layout, snapshot, realm, ambient: this.#ambient });
  }

  record(name: string, attempt: Attempt): void {
    this.#attempts.set(name, attempt);
    this.#verified.add(name);
    if (attempt.built && !this.dryRun) this.#cache.write(name, attempt);
  }

  /** Only a project's file can say where the public schema goes. */
  recordPublicSchema(modules: Module[]): void {
    if (this.dryRun || !existsSync(join(this.root, projectFileName))) return;
    const unbuilt = new Set(this.layout.modules.keys()).difference(new Set(modules.map(({ name }) => name)));
    writePublicSchema(this.root, this.realm, modules, [...unbuilt]);
  }

  /** The folders of the user's files that these modules were built from. */
  inputFolders(names: string[]): string[] {
    const attempts = names.flatMap((name) => this.#attempts.get(name) ?? []);
    const paths = attempts.flatMap(({ inputs, sql }) => Object.entries({ ...inputs, ...sql }));
    const files = paths.filter(([path, state]) => state.length === digestOf("").length && !isPackageFile(path));
    return [...new Set(files.map(([path]) => dirname(path)))];
  }

  #hasSameSql(attempt: Attempt, { sql }: ModulePlan): boolean {
    return Bun.deepEquals(attempt.sql, this.snapshot.states(sql));
  }

  #hasSameCode(attempt: Attempt, { key, source: { name } }: ModulePlan): boolean {
    return (
      attempt.key === key &&
      Object.entries(attempt.inputs).every(([path, state]) => this.snapshot.state(path) === state) &&
      attempt.shared.every((path) => (this.layout.ownerOf(path) ?? name) === name) &&
      (!attempt.built ||
        this.dryRun ||
        attempt.built.manifest === digestOf(intactModule(this.root, name)?.manifest ?? ""))
    );
  }

  #touch(changed: string[]): void {
    const pins = join(this.root, realmsFolder);
    if (changed.some((path) => isInside(path, pins) || isInside(pins, path))) this.#realms = undefined;
    if (changed.some((path) => path.endsWith(".d.ts"))) {
      this.#distrust((path) => !isPackageFile(path));
      return;
    }
    const stale: string[] = [];
    this.snapshot.forget((path) => changed.some((dir) => isInside(path, dir)) && stale.push(path) > 0);
    for (const path of changed) this.#verified.delete(this.layout.ownerOf(path) ?? "");
    for (const name of this.#verified) {
      const inputs = this.#attempts.get(name)?.inputs ?? {};
      const source = this.layout.modules.get(name);
      const shipped = [source, ...Object.values(source?.agents ?? {})].flatMap((owner) => owner?.files ?? []);
      const touched =
        stale.some((path) => path in inputs) ||
        shipped.some(({ source }) => changed.some((path) => isInside(path, source)));
      if (touched) this.#verified.delete(name);
    }
  }

  #distrust(stale: (path: string) => boolean): void {
    this.snapshot.forget(stale);
    this.#verified.clear();
    this.#ambient = undefined;
  }
}
