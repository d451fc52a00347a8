import type { Diagnostic } from "../../schema/diagnostic.ts";
import { digestOf } from "../artefact/manifest.ts";
import { readIfPresent } from "../base/read-file.ts";
import type { ModuleSource } from "../project/module-source.ts";
import type { Layout } from "./layout.ts";

const shownLines = 20;

/** Runs the `build` commands of modules, and remembers what they left so that their own output sets nothing off. */
export class BuildCommands {
  readonly #runs = new Map<string, { fingerprint: string; failure: Diagnostic | undefined }>();

  /** Has every module's commands run again. What they read is not known, so a full build cannot skip them. */
  forget(): void {
    this.#runs.clear();
  }

  failureOf(module: string): Diagnostic | undefined {
    return this.#runs.get(module)?.failure;
  }

  /** Says whether they ran: they do not if the module's folder is as their last run left it. */
  async run(source: ModuleSource, layout: Layout): Promise<boolean> {
    if (source.build.length === 0) return this.#runs.delete(source.name);
    if (this.#runs.get(source.name)?.fingerprint === fingerprint(source, layout)) return false;
    let failure: Diagnostic | undefined;
    for (const command of source.build) failure ??= await runCommand(command, source, layout);
    this.#runs.set(source.name, { fingerprint: fingerprint(source, layout), failure });
    return true;
  }
}

async function runCommand(command: string, source: ModuleSource, layout: Layout): Promise<Diagnostic | undefined> {
  const child = Bun.spawn(["/bin/sh", "-c", `exec 2>&1\n${command}`], {
    cwd: source.dir,
    env: { ...process.env, ...source.env },
    stdin: "ignore",
    stderr: "ignore",
  });
  const [output, code] = await Promise.all([child.stdout.text(), child.exited]);
  if (code === 0) return undefined;
  const hint = output.trimEnd().split("\n").slice(-shownLines).join("\n  ");
  const message = `the build command ${JSON.stringify(command)} exited with ${code}`;
  return { message, pos: layout.positionOf(source), ...(hint && { hint }) };
}

function fingerprint(source: ModuleSource, layout: Layout): string {
  const files = layout.filesOf(source).map((path) => [path, digestOf(readIfPresent(path) ?? "")]);
  return digestOf(JSON.stringify([source.build, source.env, files]));
}
