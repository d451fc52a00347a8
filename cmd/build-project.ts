import { Failure } from "../internal/base/failure.ts";
import { Builder, type BuildResult } from "../internal/build/builder.ts";
import { type Diagnostic, formatDiagnostic } from "../schema/diagnostic.ts";
import type { Context } from "./command.ts";
import { type Output, printable } from "./output.ts";

type BuildContext = Pick<Context, "out" | "project"> & { args: { presets?: string[] | undefined } };

/** Builds the named modules with their dependencies, or all. If any fails, it prints every error and throws. */
export async function buildProject(context: BuildContext, only: string[] = []): Promise<BuildResult> {
  const result = await tryBuild(context, only);
  failOnErrors(context.out, result);
  return result;
}

export async function tryBuild({ args, out, project }: BuildContext, only: string[]): Promise<BuildResult> {
  const opened = await project();
  const sources = await opened.modules(args.presets);
  return out.progress("Building", (update) =>
    new Builder(opened).build(sources, {
      only,
      onProgress: ({ module, done }) => update(`Building ${module} (${done + 1}/${sources.length})`),
    }),
  );
}

export function failOnErrors(out: Output, { diagnostics, failed, blocked }: BuildResult): void {
  if (failed.length === 0) return;
  printDiagnostics(out, diagnostics);
  throw new Failure(
    `${diagnostics.length} ${diagnostics.length === 1 ? "error" : "errors"}; not built: ${failed.toSorted().join(", ")}`,
    blocked.length > 0 ? `${blocked.toSorted().join(", ")}: only because of errors in the modules imported` : undefined,
  );
}

function printDiagnostics(out: Output, diagnostics: Diagnostic[]): void {
  for (const diagnostic of diagnostics) out.note(formatDiagnostic(diagnostic).split("\n").map(printable).join("\n"));
}
