import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Client } from "@connectrpc/connect";
import type { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { digestOf, manifestFile } from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";

interface UploadPlan {
  modules: { name: string; manifest: string; signatures: Record<string, string> }[];
  /** What the cluster lacks, by digest. */
  artefacts: Record<string, Uint8Array>;
}

/** Of a module that already runs, only the manifest and its signature are read, however large the project is. */
export async function planUpload(
  client: Client<typeof DeployService>,
  buildDir: string,
  names: string[],
  running: Set<string>,
): Promise<UploadPlan> {
  const modules: UploadPlan["modules"] = [];
  const contents = new Map<string, Uint8Array>();
  for (const name of names) {
    const path = join(buildDir, name, manifestFile);
    if (!existsSync(path)) throw new Failure(`${name} has not been built`, "run ftl build, or leave out --no-build");
    const manifest = digestOf(readFileSync(path));
    if (running.has(manifest)) {
      const signatures = existsSync(`${path}.sig`) && { [manifestFile]: readFileSync(`${path}.sig`, "utf8") };
      modules.push({ name, manifest, signatures: signatures || {} });
      continue;
    }
    const { contentProblems, readFolder } = await import("../integrity/signed-folder.ts");
    const folder = readFolder(join(buildDir, name));
    const problems = contentProblems(folder.manifest, folder.files);
    if (problems.length > 0) throw new Failure(problems.join("\n"), "run ftl build");
    for (const bytes of folder.files.values()) contents.set(digestOf(bytes), bytes);
    modules.push({ name, manifest, signatures: Object.fromEntries(folder.signatures) });
  }
  const missing =
    contents.size === 0 ? [] : (await client.getMissingArtefacts({ digests: [...contents.keys()] })).digests;
  return { modules, artefacts: Object.fromEntries([...contents].filter(([digest]) => missing.includes(digest))) };
}
