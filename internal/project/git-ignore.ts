import { appendFileSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { createFile } from "../base/write-file.ts";
import { findProjectRoot, findUp } from "./project.ts";

/** Has git ignore `file`, if it is in a repository or a project. Gives the `.gitignore`, if that had to change. */
export function keepOutOfGit(file: string): string | undefined {
  const dir = dirname(file);
  const repository = findUp(dir, ".git");
  if ((repository ?? findProjectRoot(dir)) === undefined) return undefined;
  const git = Bun.which("git");
  if (git && repository && Bun.spawnSync([git, "check-ignore", "--quiet", resolve(file)], { cwd: repository }).success)
    return undefined;
  const path = join(dir, ".gitignore");
  addIgnoreLine(path, `/${basename(file).replace(/[\\*?[]/g, "\\$&")}`);
  return path;
}

export function addIgnoreLine(path: string, line: string): void {
  if (createFile(path, `${line}\n`)) return;
  appendFileSync(path, `${/[^\n]$/.test(readFileSync(path, "utf8")) ? "\n" : ""}${line}\n`);
}
