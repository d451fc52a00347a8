import { dirname } from "node:path";
import ts from "typescript";
import { defaultCompilerOptions } from "./default-options.ts";
import { platformTypePackage } from "./platform.ts";

/** What extraction needs, and what makes the checker resolve imports as the bundler does. */
const forced: ts.CompilerOptions = {
  strictNullChecks: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
  noCheck: false,
  noLib: false,
  noResolve: false,
  libReplacement: false,
  preserveSymlinks: false,
  ignoreDeprecations: "6.0",
};

/** Options for an emit that the build never makes. */
const emitOptions = /^(composite|incremental|tsBuildInfoFile|rootDir|out.*|.*[dD]eclaration.*)$/;

const noInputsCodes = [18002, 18003];

export interface Tsconfig {
  /** Absent if there is no such file. */
  path: string | undefined;
  options: ts.CompilerOptions;
  /** Those of the candidates that the tsconfig includes. */
  ambient: string[];
  errors: ts.Diagnostic[];
}

/** Reads `path`, if there is such a file, over the defaults. `candidates` are declaration files outside any module. */
export function readTsconfig(path: string, candidates: string[], host: ts.ModuleResolutionHost): Tsconfig {
  const defaults = ts.convertCompilerOptionsFromJson(defaultCompilerOptions, dirname(path)).options;
  const source = ts.parseJsonText(path, host.readFile(path) ?? "{}");
  const readDirectory: ts.ParseConfigHost["readDirectory"] = (dir, _extensions, excludes, includes) =>
    candidates.length === 0 ? [] : ts.sys.readDirectory(dir, [".d.ts"], excludes, includes);
  const parsed = ts.parseJsonSourceFileConfigFileContent(
    source,
    { ...host, useCaseSensitiveFileNames: true, readDirectory },
    dirname(path),
    undefined,
    path,
  );
  const own = Object.entries(parsed.options).filter(([name, value]) => value !== undefined && !emitOptions.test(name));
  const types = (parsed.options.types ?? []).filter((name) => name !== "*" && !platformTypePackage(name));
  return {
    path: host.fileExists(path) ? path : undefined,
    options: {
      ...defaults,
      ...Object.fromEntries(own),
      ...forced,
      lib: [...new Set([...(defaults.lib ?? []), ...(parsed.options.lib ?? [])])],
      types: ["bun", ...types],
    },
    ambient: candidates.filter((file) => parsed.fileNames.includes(file)),
    errors: ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !noInputsCodes.includes(code)),
  };
}
