import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Diagnostic as EditorDiagnostic } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import { Builder } from "../build/builder.ts";
import { Layout } from "../build/layout.ts";
import { Snapshot } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { Project } from "../project/project.ts";
import { type Declarations, declarationsIn } from "./declarations.ts";
import { failureDiagnostic, forEditor, isTypeError } from "./diagnostics.ts";
import { pathOf } from "./file-uri.ts";

export type Publish = (uri: string, diagnostics: EditorDiagnostic[]) => void;

/** A pause in typing this long starts a check. */
const pauseMs = 100;

/** Checks a project as the editor has it, one check at a time, and keeps the editor's diagnostics in step. */
export class OpenProject {
  readonly root: string;
  readonly #publish: Publish;
  /** By path. */
  readonly #documents = new Map<string, TextDocument>();
  #builder: { realm: string; builder: Builder } | undefined;
  /** Absent when the disk has to be read again. */
  #sources: ModuleSource[] | undefined;
  #timer: Timer | undefined;
  #checks: Promise<void> = Promise.resolve();
  #revision = 0;
  /** The URIs that the editor has diagnostics for. */
  #marked: string[] = [];

  constructor(root: string, publish: Publish) {
    this.root = root;
    this.#publish = publish;
  }

  get isIdle(): boolean {
    return this.#documents.size === 0;
  }

  edited(path: string, document: TextDocument): void {
    if (!this.#documents.has(path)) this.#sources = undefined;
    this.#documents.set(path, document);
    this.#schedule();
  }

  closed(path: string): void {
    this.#documents.delete(path);
    this.reread();
    if (this.isIdle) this.#show([]);
  }

  reread(): void {
    this.#sources = undefined;
    this.#schedule();
  }

  /** What a directive in this document can name. Nothing while the project does not load, which the check reports. */
  async declarations(uri: string): Promise<Declarations> {
    const sources = this.#sources ?? (await this.#readSources().catch(() => []));
    return declarationsIn(new Layout(this.root, sources), this.#snapshot(), pathOf(uri) ?? "");
  }

  #schedule(): void {
    const revision = ++this.#revision;
    clearTimeout(this.#timer);
    if (this.isIdle) return;
    this.#timer = setTimeout(() => {
      this.#checks = this.#checks.then(() => this.#check(revision));
    }, pauseMs);
  }

  async #check(revision: number): Promise<void> {
    if (revision !== this.#revision) return;
    const diagnostics = await this.#build().catch((error) => {
      this.#sources = undefined;
      return [failureDiagnostic(this.root, error)];
    });
    if (revision === this.#revision) this.#show(diagnostics.filter((diagnostic) => !isTypeError(diagnostic)));
  }

  /** All modules, because an edit can break those that import it, or take the route of another. */
  async #build(): Promise<Diagnostic[]> {
    const { root } = this;
    const { realm } = new Project(root);
    if (this.#builder?.realm !== realm) this.#builder = { realm, builder: new Builder({ root, realm, dryRun: true }) };
    // The builder finds for itself what changed in the overlay.
    const changed = this.#sources && [];
    const sources = this.#sources ?? (await this.#readSources());
    this.#sources = sources;
    return (await this.#builder.builder.build(sources, { overlay: this.#overlay(), changed })).diagnostics;
  }

  async #readSources(): Promise<ModuleSource[]> {
    return new Project(this.root).modules();
  }

  #overlay(): Map<string, string> {
    return new Map([...this.#documents].map(([path, document]) => [path, document.getText()]));
  }

  #snapshot(): Snapshot {
    const snapshot = new Snapshot();
    snapshot.overlay(this.#overlay());
    return snapshot;
  }

  /** One with no place goes at the top of each open file. */
  #show(diagnostics: Diagnostic[]): void {
    const snapshot = this.#snapshot();
    const byUri = new Map<string, EditorDiagnostic[]>();
    for (const diagnostic of diagnostics) {
      for (const path of diagnostic.pos ? [join(this.root, diagnostic.pos.file)] : this.#documents.keys()) {
        const uri = this.#documents.get(path)?.uri ?? pathToFileURL(path).href;
        byUri.set(uri, [...(byUri.get(uri) ?? []), forEditor(diagnostic, () => snapshot.text(path))]);
      }
    }
    // Cleared first: an editor may spell the URI of a file that it has opened differently than we did.
    for (const uri of this.#marked) if (!byUri.has(uri)) this.#publish(uri, []);
    for (const [uri, list] of byUri) this.#publish(uri, list);
    this.#marked = [...byUri.keys()];
  }
}
