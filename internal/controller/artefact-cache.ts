import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { parseManifest, parseModuleSchema } from "../artefact/check.ts";
import { digestOf, type Manifest, type ModuleSchema, manifestFile, schemaFile } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import { isRunning } from "../base/node-file.ts";
import type { DeploymentStore } from "../store/deployments.ts";

/** A built module that has been checked and unpacked for its runners. */
export interface Artefact {
  /** The manifest's. */
  digest: string;
  manifest: Manifest;
  schema: ModuleSchema;
  dir: string;
}

/** Unpacks artefacts from the store into a folder that lasts as long as this node. */
export class ArtefactCache {
  readonly #store: DeploymentStore;
  readonly #dir: string;
  #unpacked = 0;

  constructor(store: DeploymentStore, dataDir: string) {
    this.#store = store;
    const parent = resolve(dataDir, "run");
    mkdirSync(parent, { recursive: true });
    for (const pid of readdirSync(parent)) {
      // Our own id too: in a container every run has the same one.
      const stale = Number(pid) === process.pid || !isRunning(Number(pid));
      if (stale) rmSync(join(parent, pid), { recursive: true, force: true });
    }
    this.#dir = join(parent, String(process.pid));
  }

  async unpack(digest: string): Promise<Artefact> {
    const name = `the manifest ${digest.slice(0, 12)}`;
    const manifestBytes = await this.#fetch(digest, name);
    const manifest = parseManifest(manifestBytes, name);
    const listed = Object.entries(manifest.files).map(
      async ([path, file]) => [path, await this.#fetch(file, `${manifest.module}: ${path}`)] as const,
    );
    const files = new Map([...(await Promise.all(listed)), [manifestFile, manifestBytes]]);
    const schema = parseModuleSchema(files.get(schemaFile) as Uint8Array, manifest.module);

    const dir = join(this.#dir, `${schema.module.name}-${++this.#unpacked}`);
    const writes = [...files].map(async ([path, bytes]) => {
      await mkdir(dirname(join(dir, path)), { recursive: true });
      await writeFile(join(dir, path), bytes);
    });
    await Promise.all(writes);
    return { digest, manifest, schema, dir };
  }

  remove(artefact: Artefact): Promise<void> {
    return rm(artefact.dir, { recursive: true, force: true });
  }

  close(): Promise<void> {
    return rm(this.#dir, { recursive: true, force: true });
  }

  async #fetch(digest: string, name: string): Promise<Uint8Array> {
    const bytes = await this.#store.artefact(digest);
    if (!bytes) throw new Failure(`${name} is missing from the store`);
    if (digestOf(bytes) !== digest) throw new Failure(`${name} was altered in the store: it does not match its digest`);
    return bytes;
  }
}
