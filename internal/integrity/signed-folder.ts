import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseManifest } from "../artefact/check.ts";
import { digestOf, type Manifest, manifestFile } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import { readIfPresent } from "../base/read-file.ts";
import type { Key } from "./keys.ts";
import { signatureOf, signatureProblem, signatureSuffix } from "./signature.ts";

/** A built module on disk, as it is: its files are not yet known to match the manifest. */
export interface Folder {
  manifest: Manifest;
  /** By path, the manifest too. One that is missing is left out. */
  files: Map<string, Uint8Array>;
  /** The texts of the `.sig` files, by the path that each signs. */
  signatures: Map<string, string>;
}

export function readFolder(dir: string): Folder {
  const bytes = readIfPresent(join(dir, manifestFile));
  if (!bytes) throw new Failure(`${dir} holds no built module`, "run ftl build");
  const manifest = parseManifest(bytes, join(dir, manifestFile));
  const present = (suffix: string, paths: string[]): [string, Buffer][] =>
    paths.flatMap((path) => {
      const content = readIfPresent(join(dir, path + suffix));
      return content ? [[path, content]] : [];
    });
  return {
    manifest,
    files: new Map([[manifestFile, bytes], ...present("", Object.keys(manifest.files))]),
    signatures: new Map(present(signatureSuffix, signedPaths(manifest)).map(([path, text]) => [path, String(text)])),
  };
}

/** A good signature is kept: ECDSA would give a different one each time. */
export function signFolder(dir: string, key: Key): void {
  const { manifest, files, signatures } = readFolder(dir);
  const [problem] = contentProblems(manifest, files);
  if (problem) throw new Failure(problem, "run ftl build");
  for (const path of signedPaths(manifest)) {
    const bytes = files.get(path) as Uint8Array;
    if (signatureProblem(bytes, signatures.get(path), [key]) === undefined) continue;
    writeFileSync(join(dir, path + signatureSuffix), signatureOf(bytes, key));
  }
}

export function contentProblems(manifest: Manifest, files: Folder["files"]): string[] {
  return Object.entries(manifest.files).flatMap(([path, digest]) => {
    const bytes = files.get(path);
    if (bytes && digestOf(bytes) === digest) return [];
    return `${manifest.module}: ${path} ${bytes ? "does not match the manifest" : "is missing"}`;
  });
}

export function signatureProblems({ manifest, files, signatures }: Folder, keys: Key[]): string[] {
  if (signatures.size === 0) return [`${manifest.module} is not signed`];
  return signedPaths(manifest).flatMap((path) => {
    const bytes = files.get(path);
    const problem = bytes && signatureProblem(bytes, signatures.get(path), keys);
    return problem ? `${manifest.module}: ${path} ${problem}` : [];
  });
}

/** A shipped `x` beside a shipped `x.sig` has no place for a signature of its own. The manifest's covers it. */
function signedPaths({ files }: Manifest): string[] {
  return [manifestFile, ...Object.keys(files).filter((path) => !(path + signatureSuffix in files))];
}
