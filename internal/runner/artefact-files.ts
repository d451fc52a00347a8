import { readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf, type Manifest, manifestFile } from "../artefact/manifest.ts";

/** An artefact on disk. Each file is checked as it is read, so what runs is what the manifest lists. */
export class ArtefactFiles {
  readonly dir: string;
  readonly manifest: Manifest;

  constructor(dir: string, manifestDigest: string) {
    this.dir = dir;
    this.manifest = JSON.parse(this.#read(manifestFile, manifestDigest));
  }

  text(path: string): string {
    return this.#read(path, this.manifest.files[path]);
  }

  #read(path: string, digest: string | undefined): string {
    const bytes = readFileSync(join(this.dir, path));
    if (digestOf(bytes) !== digest) throw new Error(`${path} does not match its digest`);
    return bytes.toString();
  }
}
