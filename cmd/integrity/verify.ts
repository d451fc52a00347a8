import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { manifestFile } from "../../internal/artefact/manifest.ts";
import { Failure } from "../../internal/base/failure.ts";
import { readPublicKeys } from "../../internal/integrity/keys.ts";
import { contentProblems, readFolder, signatureProblems } from "../../internal/integrity/signed-folder.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { publicKeyArgs, publicKeyPaths } from "./public-keys.ts";

export default command({
  description: "Check the signatures of built modules, offline",
  examples: ["ftl integrity verify .ftl/build --public-key ci.pub"],
  args: { dir: { type: "positional", description: "A built module, or a folder of them" }, ...publicKeyArgs },
  async run({ args, out }) {
    const keys = readPublicKeys(publicKeyPaths(args));
    if (keys.length === 0) throw new UsageError("name the key with --public-key or FTL_INTEGRITY_PUBLIC_KEY_PATH");
    const folders = moduleFolders(args.dir).map(readFolder);
    const problems = folders.flatMap((folder) => [
      ...contentProblems(folder.manifest, folder.files),
      ...signatureProblems(folder, keys),
    ]);
    if (problems.length > 0) throw new Failure(problems.join("\n"));
    const modules = folders.map(({ manifest }) => manifest.module);
    out.done(`Verified ${modules.join(", ")}`, { modules });
  },
});

function moduleFolders(dir: string): string[] {
  if (!existsSync(dir) || existsSync(join(dir, manifestFile))) return [dir];
  const inside = readdirSync(dir, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !entry.name.startsWith("."),
  );
  return inside.length === 0 ? [dir] : inside.map(({ name }) => join(dir, name)).sort();
}
