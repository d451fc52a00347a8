import { cpSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { Failure } from "../internal/base/failure.ts";
import { files } from "../package.json";

interface Patch {
  file: string;
  from: string;
  to: string;
}

/** Builds that break a guarantee on purpose, to show that a trial can fail. */
export const mutants: Record<string, Patch[]> = {
  // A node commits the outcome of a delivery that is no longer its own.
  "no-fence": [
    {
      file: "internal/durable/dispatch/turns.ts",
      from: "if (mailbox?.owner !== session.id) return;",
      to: "if (!mailbox) return;",
    },
    { file: "internal/durable/dispatch/turns.ts", from: "if (unmoved || !turn.inbox) finish", to: "finish" },
  ],
  // The same for an agent's journal and fields.
  "no-agent-fence": [
    {
      file: "internal/agents/run.ts",
      from: "if (!mailbox || mailbox.owner !== this.#owner) return undefined;",
      to: "return mailbox;",
    },
  ],
  // A write is acknowledged while its commit is still to come.
  "early-ack": [
    {
      file: "internal/durable/dispatch/group-commit.ts",
      from: "return () => resolve(value);",
      to: "resolve(value); return () => {};",
    },
  ],
};

/** A mutant's changed files, by path. */
export function patchedSource(name: string): Map<string, string> {
  const patches = Object.hasOwn(mutants, name) && mutants[name];
  if (!patches) throw new Failure(`there is no mutant ${name}`, `there are ${Object.keys(mutants).join(", ")}`);
  const patched = new Map<string, string>();
  for (const { file, from, to } of patches) {
    const pieces = (patched.get(file) ?? readFileSync(join(repoRoot, file), "utf8")).split(from);
    if (pieces.length !== 2) {
      throw new Failure(
        `the mutant ${name} no longer applies: ${file} has "${from}" ${pieces.length - 1} times`,
        "update faults/mutants.ts",
      );
    }
    patched.set(file, pieces.join(to));
  }
  return patched;
}

/** Compiles a patched copy of the source, and gives the binary's path. */
export async function buildMutant(name: string): Promise<string> {
  const patched = patchedSource(name);
  const dir = tempDir();
  for (const path of ["package.json", ...files.filter((path) => !path.includes("*"))]) {
    cpSync(join(repoRoot, path), join(dir, path), { recursive: true });
  }
  symlinkSync(realpathSync(join(repoRoot, "node_modules")), join(dir, "node_modules"));
  for (const [file, text] of patched) writeFileSync(join(dir, file), text);
  await Bun.$`${process.execPath} build.ts`.cwd(dir);
  return join(dir, "dist/ftl");
}
