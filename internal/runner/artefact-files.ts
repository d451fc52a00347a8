import { readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf, type Manifest, manifestFile } from "../artefact/manifest.ts";

/** An artefact on disk. Each file is checked as it is read, so what runs is what the manifest lists. */
export class ArtefactFiles {
  readonly dir: string;
  readonly manifest: Manifest;
  readonly manifestBytes: Buffer;

  constructor(dir: string, manifestDigest: string) {
    this.dir = dir;
    this.manifestBytes = this.#read(manifestFile, manifestDigest);
    this.manifest = JSON.parse(this.manifestBytes.toString());
  }

  text(path: string): string {
    return this.#read(path, this.manifest.files[path]).toString();
  }

  #read(path: string, digest: string | undefined): Buffer {
    const bytes = readFileSync(join(this.dir, path));
    if (digestOf(bytes) !== digest) throw new Error(`${path} does not match its digest`);
    return bytes;
  }
}
