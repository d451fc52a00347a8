import { join, relative, resolve } from "node:path";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import { bundleFile, sourceMapFile } from "../artefact/manifest.ts";
import type { LoadedProgram } from "../extract/compiler.ts";
import type { Entry, Extraction } from "../extract/extract.ts";
import { isPackageFile, type Snapshot } from "../extract/snapshot.ts";

interface Bundle {
  files: Map<string, string>;
  inputs: string[];
  diagnostics: Diagnostic[];
}

const entryName = ".ftl-entry.js";

interface BundleOptions {
  root: string;
  dir: string;
  /** Always named, because the bundler reads one that it finds by itself only once in a process's life. */
  tsconfig: string;
  /** The checker's reading of the tsconfig is the one that counts: the bundler's differs under `extends`. */
  aliases: LoadedProgram["aliases"];
  snapshot: Snapshot;
}

export async function bundle(
  extraction: Extraction,
  { root, dir, tsconfig, aliases, snapshot }: BundleOptions,
): Promise<Bundle> {
  const entry = join(dir, entryName);
  const entryCode = entrySource(extraction);
  const inputs: string[] = [];
  const asChecked: Bun.BunPlugin = {
    name: "as-checked",
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, ({ importer, path: specifier }) => {
        const path = aliases.get(importer)?.get(specifier);
        return path === undefined ? undefined : { path };
      });
      build.onLoad({ filter: /^(?!.*\/node_modules\/).*\.([cm]?[jt]sx?|json)$/ }, ({ path, loader }) => {
        const contents = path === entry ? entryCode : (extraction.editedSources.get(path) ?? snapshot.text(path));
        inputs.push(path);
        return contents === undefined ? undefined : { contents, loader };
      });
    },
  };
  const result = await Bun.build({
    entrypoints: [entry],
    files: { [entry]: entryCode },
    plugins: [asChecked],
    tsconfig,
    target: "bun",
    format: "esm",
    external: ["ftl", "ftl/*"],
    sourcemap: "external",
    metafile: true,
    throw: false,
    // Besides saving bytes, this drops the comments that name each file by its path from the working directory.
    minify: { whitespace: true },
    // Left alone, these would be fixed to what they are on the machine that builds.
    define: {
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      __dirname: "import.meta.dir",
      __filename: "import.meta.path",
    },
  });
  const read = Object.keys(result.metafile?.inputs ?? {}).map((path) => resolve(path));
  // A package's package.json decides which of its files are read.
  const packages = read.flatMap((path) => /^.*\/node_modules\/(@[^/]+\/)?[^/]+\//.exec(path)?.[0] ?? []);
  inputs.push(...read, ...new Set(packages.map((folder) => `${folder}package.json`)));
  const errors = result.logs.filter(({ level }) => level === "error");
  const diagnostics = errors.map((error) => diagnosticOf(root, error));
  for (const { path } of result.outputs.filter(({ kind }) => kind === "asset")) {
    const hint = "list it under files in ftl.toml and read it with file(); a native addon cannot be shipped";
    const pos = { file: relative(root, join(dir, "ftl.toml")), line: 1, column: 1 };
    diagnostics.push({
      message: `the module imports ${path.replace(/^\.\/|-\w+(?=\.\w+$)/g, "")}, which is not code`,
      pos,
      hint,
    });
  }

  const files = new Map<string, string>();
  const code = result.outputs.find(({ kind }) => kind === "entry-point");
  if (code?.sourcemap) {
    const text = (await code.text()).replace(/\n\/\/# debugId=\w+\n?$/, "");
    const { sources, mappings, names } = await code.sourcemap.json();
    const map = {
      version: 3,
      sources: sources.map((path: string) => portablePath(root, resolve(path))),
      names,
      mappings,
    };
    files.set(bundleFile, `${text}\n//# sourceMappingURL=${sourceMapFile}\n`).set(sourceMapFile, JSON.stringify(map));
  }
  return { files, inputs: inputs.filter((path) => path !== entry), diagnostics };
}

export function entrySource({ verbs, agents, resourceFiles }: Extraction): string {
  const quote = JSON.stringify;
  const table = (kind: string, entries: Entry[]): string[] => [
    ...entries.map(
      ({ file, exportName }, at) => `import { ${quote(exportName)} as ${kind}${at} } from ${quote(file)};`,
    ),
    `export const ${kind}s = { ${entries.map(({ name }, at) => `[${quote(name)}]: ${kind}${at}`).join(", ")} };`,
  ];
  // One statement a line, so that the length of the checkout's path does not shift the columns in the source map.
  return [
    ...resourceFiles.map((file) => `import ${quote(file)};`),
    ...table("verb", verbs),
    ...table("agent", agents),
  ].join("\n");
}

/** A package may be installed, or linked from, anywhere. */
function portablePath(root: string, path: string): string {
  const inProject = relative(root, path);
  return inProject.startsWith("../") && isPackageFile(path) ? path.slice(path.indexOf("node_modules/")) : inProject;
}

function diagnosticOf(root: string, { message, position }: BuildMessage | ResolveMessage): Diagnostic {
  if (!position || position.file.endsWith(entryName)) return { message };
  const file = relative(root, resolve(position.file));
  return { message, pos: { file, line: Math.max(1, position.line), column: Math.max(1, position.column) } };
}
