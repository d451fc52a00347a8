import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Module } from "../../schema/model.ts";

/** What it takes to run a module from its files, as its tests do. */
export interface SourceCode {
  /** Exports what the bundle does. */
  entry: string;
  /** What to run in place of these files. */
  edited: Record<string, string>;
}

export interface GoodModule {
  name: string;
  /** The digest of its manifest. */
  manifest: string;
  /** Normalised. */
  schema: Module;
  /** A dry run has none. */
  code: SourceCode | undefined;
}

export interface BuildResult {
  /** Of the modules that failed, those with no error of their own. */
  blocked: string[];
  /** All that are good now, dependencies first. */
  modules: GoodModule[];
  /** Those with errors, and those that depend on one. */
  failed: string[];
  /** The modules that this build had to check, whatever came of it. */
  checked: string[];
  /** Those whose artefact it gave new migrations, which needs no check. */
  repacked: string[];
  diagnostics: Diagnostic[];
}

/** In the order of the source, without the repeats that shared code causes. */
export function inReadingOrder(diagnostics: Diagnostic[]): Diagnostic[] {
  const place = ({ pos }: Diagnostic): string =>
    pos ? `${pos.file}\0${String(pos.line).padStart(9)}${String(pos.column).padStart(9)}` : "";
  const unique = new Map(diagnostics.map((diagnostic) => [place(diagnostic) + diagnostic.message, diagnostic]));
  return [...unique.values()].sort((a, b) => (place(a) < place(b) ? -1 : Number(place(a) > place(b))));
}
