import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { parseManifest, parseModuleSchema } from "../artefact/check.ts";
import { digestOf, type Manifest, type ModuleSchema, manifestFile, schemaFile } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import { isRunning } from "../base/node-file.ts";
import type { DeploymentStore } from "../store/deployments.ts";
import type { Signatures } from "./signatures.ts";

/** A built module that has been checked and unpacked for its runners. */
export interface Artefact {
  /** The manifest's. */
  digest: string;
  manifest: Manifest;
  manifestBytes: Uint8Array;
  /** Of the manifest. */
  signatures: string[];
  schema: ModuleSchema;
  dir: string;
}

/** A module in a deploy. */
export interface Upload {
  name: string;
  /** The manifest's digest. */
  manifest: string;
  /** By the path that each signs. Absent where the stored ones stand, as in a rollback. */
  signatures?: Map<string, string>;
}

/** Checks artefacts and unpacks them into a folder that lasts as long as this node. */
export class ArtefactCache {
  readonly #store: DeploymentStore;
  readonly #signatures: Signatures;
  readonly #dir: string;
  #unpacked = 0;

  constructor(store: DeploymentStore, signatures: Signatures, dataDir: string) {
    this.#store = store;
    this.#signatures = signatures;
    const parent = resolve(dataDir, "run");
    mkdirSync(parent, { recursive: true });
    for (const pid of readdirSync(parent)) {
      // Our own id too: in a container every run has the same one.
      const stale = Number(pid) === process.pid || !isRunning(Number(pid));
      if (stale) rmSync(join(parent, pid), { recursive: true, force: true });
    }
    this.#dir = join(parent, String(process.pid));
  }

  /** One that was altered in the store counts as missing, so that a deploy repairs it. */
  async missing(digests: string[]): Promise<string[]> {
    const absent = new Set(await this.#store.missingArtefacts(digests));
    for (const digest of digests.filter((candidate) => !absent.has(candidate))) {
      if (digestOf((await this.#store.artefact(digest)) ?? "") !== digest) absent.add(digest);
    }
    return [...absent];
  }

  /** Takes each file from `uploaded`, by digest, or else from the store. */
  async unpack(upload: Upload, uploaded?: Map<string, Uint8Array>): Promise<Artefact> {
    const { name, manifest: digest } = upload;
    const fetch = (path: string, file: string): Promise<Uint8Array> => this.#fetch(`${name}: ${path}`, file, uploaded);
    const manifestBytes = await fetch(manifestFile, digest);
    const manifest = parseManifest(manifestBytes, `${name}: ${manifestFile}`);
    if (manifest.module !== name)
      throw new Failure(`${name}: ${manifestFile} is that of the module ${manifest.module}`);
    const listed = Object.entries(manifest.files).map(async ([path, file]) => [path, await fetch(path, file)] as const);
    const files = new Map([...(await Promise.all(listed)), [manifestFile, manifestBytes]]);
    const signatures = await this.#checkSignatures(upload, manifest, files);
    const schema = parseModuleSchema(files.get(schemaFile) as Uint8Array, name);

    const dir = join(this.#dir, String(++this.#unpacked));
    const writes = [...files].map(async ([path, bytes]) => {
      await mkdir(dirname(join(dir, path)), { recursive: true });
      await writeFile(join(dir, path), bytes);
    });
    await Promise.all(writes);
    return { digest, manifest, manifestBytes, signatures, schema, dir };
  }

  /** Nothing if the store has lost or damaged it, which must not stand in the way of a deploy. */
  async schemaOf(digest: string): Promise<ModuleSchema | undefined> {
    try {
      const { module, files } = parseManifest(await this.#fetch(manifestFile, digest, undefined), manifestFile);
      return parseModuleSchema(await this.#fetch(schemaFile, files[schemaFile] ?? "", undefined), module);
    } catch (error) {
      if (error instanceof Failure) return undefined;
      throw error;
    }
  }

  remove(artefact: Artefact): Promise<void> {
    return rm(artefact.dir, { recursive: true, force: true });
  }

  close(): Promise<void> {
    return rm(this.#dir, { recursive: true, force: true });
  }

  async #fetch(name: string, digest: string, uploaded: Map<string, Uint8Array> | undefined): Promise<Uint8Array> {
    const sent = uploaded?.get(digest);
    const bytes = sent ?? (await this.#store.artefact(digest));
    if (!bytes) throw new Failure(`${name} is missing`);
    if (digestOf(bytes) === digest) return bytes;
    throw new Failure(
      `${name} does not match its digest: it was ${sent ? "changed or cut short" : "altered in the store"}`,
    );
  }

  async #checkSignatures(upload: Upload, manifest: Manifest, files: Map<string, Uint8Array>): Promise<string[]> {
    const { name, signatures } = upload;
    if (signatures) {
      const problems = this.#signatures.uploadProblems({ manifest, files, signatures });
      if (problems.length > 0) throw new Failure(problems.join("\n"));
      return [signatures.get(manifestFile) ?? []].flat();
    }
    const stored = this.#signatures.checking ? await this.#signatures.stored(upload.manifest) : [];
    const problem = this.#signatures.manifestProblem(name, files.get(manifestFile) as Uint8Array, stored);
    if (problem) throw new Failure(problem);
    return stored;
  }
}
