import { dirname, relative } from "node:path";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { isInside } from "../extract/snapshot.ts";
import { findProjectRoot } from "../project/project.ts";
import { pathOf } from "./file-uri.ts";
import { OpenProject, type Publish } from "./open-project.ts";

/** Sorts the editor's documents into projects. A project is kept, and checked, while one of its files is open. */
export class Workspace {
  readonly #publish: Publish;
  readonly #projects = new Map<string, OpenProject>();
  /** By URI. */
  readonly #open = new Map<string, { path: string; project: OpenProject }>();

  constructor(publish: Publish) {
    this.#publish = publish;
  }

  projectOf(uri: string): OpenProject | undefined {
    return this.#open.get(uri)?.project;
  }

  /** Also for a document that has just been opened. */
  edited(document: TextDocument): void {
    const place = this.#open.get(document.uri) ?? this.#place(document.uri);
    place?.project.edited(place.path, document);
  }

  closed(uri: string): void {
    const place = this.#open.get(uri);
    if (!place) return;
    this.#open.delete(uri);
    place.project.closed(place.path);
    if (place.project.isIdle) this.#projects.delete(place.project.root);
  }

  changedOnDisk(uris: string[]): void {
    const paths = uris.flatMap((uri) => pathOf(uri) ?? []);
    for (const [root, project] of this.#projects) {
      // A running `ftl dev` writes to .ftl at every build.
      if (paths.some((path) => isInside(path, root) && !relative(root, path).startsWith(".ftl/"))) project.reread();
    }
  }

  #place(uri: string): { path: string; project: OpenProject } | undefined {
    const path = pathOf(uri);
    const root = path && findProjectRoot(dirname(path));
    if (!path || !root) return undefined;
    const project = this.#projects.get(root) ?? new OpenProject(root, this.#publish);
    this.#projects.set(root, project);
    this.#open.set(uri, { path, project });
    return { path, project };
  }
}
