import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { didYouMean } from "../../schema/suggest.ts";
import { assetDir } from "../base/assets.ts";
import { Failure, messageOf } from "../base/failure.ts";

/** The files that a project or a module starts with, by relative path. */
export type Starter = Map<string, { content: Uint8Array; executable: boolean }>;

/** `template` is a built-in name, a folder, or a giget source such as `gh:owner/repo`. */
export async function loadStarter(template: string): Promise<Starter> {
  const builtIn = readdirSync(assetDir("templates")).filter((name) => /^[a-z]/.test(name));
  if (builtIn.includes(template)) return readStarter(join(assetDir("templates"), template));
  if (statSync(template, { throwIfNoEntry: false })?.isDirectory()) return readStarter(resolve(template));
  if (/^[\w+-]+:/.test(template)) return download(template);
  const choices = `use ${builtIn.join(", ")}, a folder, or a source such as gh:owner/repo`;
  throw new Failure(`there is no template ${template}`, didYouMean(template, builtIn) ?? choices);
}

/** Links are left out: one in a downloaded template could name any file of the user's. */
export function readStarter(dir: string, prefix = "", starter: Starter = new Map()): Starter {
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    const path = join(dir, entry.name);
    if ([".git", ".ftl", "node_modules"].includes(entry.name)) continue;
    if (entry.isDirectory()) readStarter(path, `${prefix}${entry.name}/`, starter);
    if (!entry.isFile()) continue;
    // npm drops a .gitignore from what it packs, and git obeys one, so templates may spell it _gitignore.
    const name = entry.name === "_gitignore" ? ".gitignore" : entry.name;
    starter.set(prefix + name, { content: readFileSync(path), executable: (statSync(path).mode & 0o100) !== 0 });
  }
  return starter;
}

async function download(source: string): Promise<Starter> {
  const { downloadTemplate } = await import("giget");
  const scratch = mkdtempSync(join(tmpdir(), "ftl-template-"));
  try {
    const { dir } = await downloadTemplate(source, { dir: join(scratch, "files"), registry: false, silent: true });
    const starter = existsSync(dir) ? readStarter(dir) : new Map();
    if (starter.size === 0) throw new Error("it holds no files");
    return starter;
  } catch (error) {
    throw new Failure(`the template ${source} cannot be fetched: ${messageOf(error)}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
