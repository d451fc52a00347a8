import { manifestFile } from "../artefact/manifest.ts";
import { readPublicKeys } from "./keys.ts";
import { unsignedProblem } from "./signature.ts";

/** A runner's own check, with the key files of its machine. The manifest's digests then vouch for every other file. */
export function checkManifest(bytes: Uint8Array, trust: { publicKeys: string[]; signatures: string[] }): void {
  const problem = unsignedProblem(bytes, trust.signatures, readPublicKeys(trust.publicKeys));
  if (problem) throw new Error(`${manifestFile} ${problem}`);
}
