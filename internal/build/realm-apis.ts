import { join } from "node:path";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Realm } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { digestOf } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import type { Dependency } from "../extract/extract.ts";
import { importName, parseImportName } from "../extract/stub-names.ts";
import { pinnedRealms } from "../realm/pins.ts";
import { sweep } from "./atomic.ts";
import { editorStubsFolder, writeEditorStub } from "./editor-types.ts";
import type { ModuleApi } from "./module-compiler.ts";
import { stubOf } from "./stubs.ts";

/** The modules of the realms that the project has pinned, as they were when this was made. */
export class RealmApis {
  /** By the name after `ftl/`. */
  readonly apis = new Map<string, ModuleApi>();
  readonly #realms: Realm[] = [];
  /** A broken pin stops only the modules that import another realm. */
  readonly #failure: Failure | undefined;

  constructor(root: string) {
    try {
      this.#realms = pinnedRealms(root);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.#failure = error;
    }
    for (const { name: realm, modules } of this.#realms) {
      const digest = digestOf(JSON.stringify(modules));
      for (const exports of modules) {
        this.apis.set(importName({ module: exports.name, realm }), { exports, stub: stubOf(exports, realm), digest });
      }
    }
  }

  writeEditorStubs(root: string): void {
    const folder = editorStubsFolder(root);
    sweep(folder, (name) => !name.startsWith("@") || this.#realms.some((realm) => name === `@${realm.name}`));
    for (const { name } of this.#realms) {
      sweep(join(folder, `@${name}`), (file) => this.apis.has(`@${name}/${file.replace(/\.d\.ts$/, "")}`));
    }
    for (const [name, { stub }] of this.apis) writeEditorStub(root, name, stub);
  }

  /** What is wrong with an import of `ftl/@…`, if anything is. */
  problemWith({ module: name, pos }: Dependency): Diagnostic | undefined {
    if (this.apis.has(name)) return undefined;
    if (this.#failure) return { message: this.#failure.message, pos, hint: this.#failure.hint };
    const { module, realm = "" } = parseImportName(name);
    const modules = this.#realms.find(({ name }) => name === realm)?.modules.map(({ name }) => name);
    if (!modules) {
      const hint =
        didYouMean(
          realm,
          this.#realms.map(({ name }) => name),
        ) ?? "add it with ftl realm add --git-repo URL";
      return { message: `this project has no realm ${realm}`, pos, hint };
    }
    if (module === "") return { message: `name a module of ${realm}`, pos, hint: `import "ftl/@${realm}/<module>"` };
    const hint = didYouMean(module, modules) ?? `if it is new, fetch it with ftl realm update ${realm}`;
    return { message: `the realm ${realm} has no module ${module}`, pos, hint };
  }
}
