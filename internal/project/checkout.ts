import { existsSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Failure } from "../base/failure.ts";
import { projectFileName } from "./project-file.ts";

/** The commit that `ref` names in the repository around `root`, if it names one. */
export async function commitOf(root: string, ref: string): Promise<string | undefined> {
  return git(root, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`]).catch(() => undefined);
}

/** Lends `use` the root of the project as it was at `commit`, with today's packages. The repository is not touched. */
export async function withCheckout<T>(root: string, commit: string, use: (root: string) => Promise<T>): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), "ftl-checkout-"));
  try {
    const [top = root, prefix = ""] = (await git(root, ["rev-parse", "--show-toplevel", "--show-prefix"])).split("\n");
    const tree = join(scratch, "tree");
    const ownIndex = { GIT_INDEX_FILE: join(scratch, "index") };
    await git(top, ["read-tree", commit], ownIndex);
    await git(top, ["checkout-index", "--all", `--prefix=${tree}/`], ownIndex);
    if (!existsSync(join(tree, prefix, projectFileName)))
      throw new Failure(`the commit ${commit.slice(0, 12)} has no FTL project here`);
    for (const folder of new Set(["", prefix])) {
      const [packages, link] = [join(top, folder, "node_modules"), join(tree, folder, "node_modules")];
      if (existsSync(packages) && !existsSync(link)) symlinkSync(packages, link);
    }
    return await use(join(tree, prefix, "."));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function git(cwd: string, args: string[], env: Record<string, string> = {}): Promise<string> {
  const child = Bun.spawn(["git", ...args], { cwd, env: { ...process.env, ...env }, stdin: "ignore", stderr: "pipe" });
  const [stdout, stderr, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  if (code !== 0) throw new Failure(`git ${args[0]} failed: ${stderr.trim()}`);
  return stdout.trimEnd();
}
