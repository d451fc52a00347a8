import { resolve } from "node:path";
import { manifestFile } from "../artefact/manifest.ts";
import { readPublicKeys } from "../integrity/keys.ts";
import { parseSignature, unsignedProblem } from "../integrity/signature.ts";
import { type Folder, signatureProblems } from "../integrity/signed-folder.ts";
import type { RecordStore } from "../store/records.ts";

export const signatureSpace = "signatures";

/** Checks signatures against this machine's keys, and keeps those of manifests for the runners of every node. */
export class Signatures {
  /** Files of trusted public keys. With none, checking is off. They are read at each check, so keys can be rotated. */
  readonly keyPaths: string[];
  readonly #records: RecordStore;

  constructor(records: RecordStore, keyPaths: string[]) {
    this.#records = records;
    this.keyPaths = keyPaths.map((path) => resolve(path));
    readPublicKeys(keyPaths);
  }

  get checking(): boolean {
    return this.keyPaths.length > 0;
  }

  uploadProblems(upload: Folder): string[] {
    return this.checking ? signatureProblems(upload, readPublicKeys(this.keyPaths)) : [];
  }

  manifestProblem(module: string, manifest: Uint8Array, texts: string[]): string | undefined {
    const problem = this.checking && unsignedProblem(manifest, texts, readPublicKeys(this.keyPaths));
    return problem ? `${module}: ${manifestFile} ${problem}` : undefined;
  }

  /** One for each key that has signed the manifest. */
  async stored(digest: string): Promise<string[]> {
    return (await this.#records.list(signatureSpace, { prefix: `${digest}/` })).map(({ value }) => value);
  }

  /** The ids of the keys that have signed each manifest, by its digest. */
  async signers(digests: string[]): Promise<Map<string, string[]>> {
    const signersOf = async (digest: string): Promise<[string, string[]]> => [
      digest,
      (await this.stored(digest)).flatMap((text) => parseSignature(text)?.keyId ?? []),
    ];
    return new Map(await Promise.all([...new Set(digests)].map(signersOf)));
  }

  /** `signed` maps manifests' digests to their signatures. */
  async keep(signed: Map<string, string>): Promise<void> {
    const put = [...signed].flatMap(([digest, value]) => {
      const keyId = parseSignature(value)?.keyId;
      return keyId === undefined ? [] : { key: `${digest}/${keyId}`, value };
    });
    if (put.length > 0) await this.#records.write(signatureSpace, { put });
  }
}
