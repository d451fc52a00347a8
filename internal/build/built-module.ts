import { join } from "node:path";
import { artefactVersion, type BuiltModule, digestOf, type Manifest, manifestFile } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import { readIfPresent } from "../base/read-file.ts";

export function buildFolder(root: string): string {
  return join(root, ".ftl/build");
}

/** Reads what the last good build of a module wrote. */
export async function readBuiltModule(root: string, name: string): Promise<BuiltModule> {
  // Another build may be replacing the folder just now.
  for (let attempt = 0; attempt < 10; attempt++) {
    const built = intactModule(root, name);
    if (built) return built;
    await Bun.sleep(20);
  }
  throw new Failure(`.ftl/build/${name} is missing, damaged or from another release of ftl`, "run ftl build");
}

/** The module's folder, if every file in it is what its manifest says. */
export function intactModule(root: string, name: string): BuiltModule | undefined {
  const folder = join(buildFolder(root), name);
  const manifest = readIfPresent(join(folder, manifestFile));
  const listed = manifest && listedFiles(manifest);
  if (!manifest || !listed) return undefined;
  const files = new Map<string, Uint8Array>();
  for (const [path, digest] of Object.entries(listed)) {
    const bytes = readIfPresent(join(folder, path));
    if (!bytes || digestOf(bytes) !== digest) return undefined;
    files.set(path, bytes);
  }
  return { name, manifest, files };
}

function listedFiles(bytes: Buffer): Manifest["files"] | undefined {
  try {
    const manifest: Manifest = JSON.parse(bytes.toString());
    return manifest.version === artefactVersion ? manifest.files : undefined;
  } catch {
    return undefined;
  }
}
