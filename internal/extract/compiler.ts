import { dirname, join } from "node:path";
import ts from "typescript";
import {
  isPlatformFile,
  libFolder,
  Platform,
  parseOptions,
  platformTypePackage,
  stubModule,
  stubPath,
} from "./platform.ts";
import { Probed } from "./probed.ts";
import { realPath } from "./real-path.ts";
import { absent, isPackageFile, type Snapshot } from "./snapshot.ts";
import { readTsconfig, type Tsconfig } from "./tsconfig.ts";

export interface ModuleInput {
  name: string;
  dir: string;
  /** The module's own source files. */
  files: string[];
  /** The project's declaration files outside any module. */
  ambient: string[];
  /** The module whose folder holds `path`. */
  ownerOf(path: string): string | undefined;
  /** Another module's declarations, if it has been built. */
  stubOf(module: string): string | undefined;
}

/** An import of another module: by its name, or `direct`ly of one of its files. */
export interface Link {
  module: string;
  literal: ts.StringLiteralLike;
  file: ts.SourceFile;
  direct: boolean;
}

export interface LoadedProgram {
  program: ts.Program;
  /** The user's code: the module's files and the shared ones that they import, sorted. */
  files: ts.SourceFile[];
  links: Link[];
  /** Where the tsconfig's aliases lead: for each importing file, the source file of each specifier. */
  aliases: Map<string, Map<string, string>>;
  /** Every path that was read or looked for. */
  inputs: Set<string>;
  /** The tsconfig.json in force, if there is one. */
  tsconfig: string | undefined;
  configErrors: ts.Diagnostic[];
}

/** What depends on a tsconfig, and is dropped when that changes. */
interface Workspace extends Tsconfig {
  parsed: Map<string, ts.SourceFile>;
  modules: Probed<ts.ResolvedModuleFull | undefined>;
  typePackages: Probed<ts.ResolvedTypeReferenceDirective | undefined>;
}

/** Makes one program per module. Programs share parsed files and resolved imports, so only what changed is redone. */
export class Compiler {
  readonly #root: string;
  readonly #snapshot: Snapshot;
  readonly #platform = new Platform();
  readonly #workspaces: Probed<Workspace>;

  constructor(root: string, snapshot: Snapshot) {
    this.#root = root;
    this.#snapshot = snapshot;
    this.#workspaces = new Probed(snapshot);
  }

  load(module: ModuleInput): LoadedProgram {
    const inputs = new Set<string>();
    const links: Link[] = [];
    const aliases: LoadedProgram["aliases"] = new Map();
    const workspace = this.#workspace(module, inputs);
    const text = (path: string): string | undefined => {
      const stub = stubModule(path);
      if (stub !== undefined) return module.stubOf(stub);
      inputs.add(path);
      return this.#snapshot.text(path);
    };
    const host: ts.CompilerHost = {
      getSourceFile: (path, options) => this.#platform.sourceFile(path) ?? parse(workspace, path, text(path), options),
      resolveModuleNameLiterals: (literals, _path, _redirect, _options, file) =>
        literals.map((literal) => {
          const { resolvedModule, link } = this.#resolve({ literal, file, module, workspace, inputs });
          if (link && !isPlatformFile(file.fileName)) links.push({ ...link, literal, file });
          if (resolvedModule && isAlias(literal.text, resolvedModule)) {
            const known = aliases.get(file.fileName) ?? new Map();
            aliases.set(file.fileName, known.set(literal.text, resolvedModule.resolvedFileName));
          }
          return { resolvedModule };
        }),
      resolveTypeReferenceDirectiveReferences: (references, from) =>
        references.map((reference) => ({
          resolvedTypeReferenceDirective: resolveTypes(workspace, reference, from, inputs),
        })),
      // Only used to tell whether a package is an ES module, which the bundler's rules make no use of.
      fileExists: () => false,
      readFile: () => undefined,
      writeFile: () => {},
      getDefaultLibLocation: () => libFolder,
      getDefaultLibFileName: () => `${libFolder}/lib.esnext.d.ts`,
      getCurrentDirectory: () => this.#root,
      getCanonicalFileName: (path) => path,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => "\n",
    };
    const program = ts.createProgram([...module.files, ...workspace.ambient], workspace.options, host);
    const files = program
      .getSourceFiles()
      .filter(({ fileName }) => !isPlatformFile(fileName) && !isPackageFile(fileName.replace(this.#root, "")))
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    return { program, files, links, aliases, inputs, tsconfig: workspace.path, configErrors: workspace.errors };
  }

  #workspace({ dir, ambient }: ModuleInput, inputs: Set<string>): Workspace {
    const own = join(dir, "tsconfig.json");
    inputs.add(own);
    const path = this.#snapshot.state(own) === absent ? join(this.#root, "tsconfig.json") : own;
    return this.#workspaces.get([path, ...ambient].join("\0"), inputs, (host) => ({
      ...readTsconfig(path, ambient, host),
      parsed: new Map(),
      modules: new Probed(this.#snapshot),
      typePackages: new Probed(this.#snapshot),
    }));
  }

  #resolve({ literal, file, module, workspace, inputs }: ImportRequest): Resolution {
    const specifier = literal.text;
    const sdk = this.#platform.sdkEntry(specifier);
    if (sdk) return { resolvedModule: declarationFile(sdk) };
    if (specifier.startsWith("ftl/")) {
      const name = specifier.slice("ftl/".length);
      const stub = module.stubOf(name) === undefined ? undefined : stubPath(name);
      return { resolvedModule: declarationFile(stub), link: { module: name, direct: false } };
    }
    if (isPlatformFile(file.fileName)) {
      return { resolvedModule: declarationFile(this.#platform.resolve(specifier, file.fileName)) };
    }
    if (/^(node:|bun(:|$))/.test(specifier)) return {};

    const mode = ts.getModeForUsageLocation(file, literal, workspace.options);
    const resolvedModule = workspace.modules.get(`${dirname(file.fileName)}\0${specifier}\0${mode}`, inputs, (host) => {
      const { options } = workspace;
      const found = ts.resolveModuleName(specifier, file.fileName, options, host, undefined, undefined, mode);
      const target = found.resolvedModule;
      // The bundler follows every link, so one file reached by two paths has to be one file here too.
      return target && { ...target, resolvedFileName: realPath(target.resolvedFileName) };
    });
    const owner = resolvedModule && module.ownerOf(resolvedModule.resolvedFileName);
    return owner === undefined || owner === module.name
      ? { resolvedModule }
      : { link: { module: owner, direct: true } };
  }
}

interface ImportRequest {
  literal: ts.StringLiteralLike;
  file: ts.SourceFile;
  module: ModuleInput;
  workspace: Workspace;
  inputs: Set<string>;
}

interface Resolution {
  resolvedModule?: ts.ResolvedModuleFull | undefined;
  link?: Pick<Link, "module" | "direct">;
}

function isAlias(specifier: string, { extension, isExternalLibraryImport }: ts.ResolvedModuleFull): boolean {
  return !/^[./]/.test(specifier) && !isExternalLibraryImport && !extension.startsWith(".d.");
}

function declarationFile(path: string | undefined): ts.ResolvedModuleFull | undefined {
  return path === undefined ? undefined : { resolvedFileName: path, extension: ts.Extension.Dts };
}

function parse(
  { parsed }: Workspace,
  path: string,
  text: string | undefined,
  options: ts.ScriptTarget | ts.CreateSourceFileOptions,
): ts.SourceFile | undefined {
  if (text === undefined) return undefined;
  const known = parsed.get(path);
  if (known?.text === text) return known;
  const file = ts.createSourceFile(path, text, { ...(typeof options === "object" && options), ...parseOptions }, true);
  parsed.set(path, file);
  return file;
}

function resolveTypes(
  { typePackages, options }: Workspace,
  reference: string | ts.FileReference,
  from: string,
  inputs: Set<string>,
): ts.ResolvedTypeReferenceDirective | undefined {
  const name = typeof reference === "string" ? reference : reference.fileName;
  const own = platformTypePackage(name);
  if (own) return { primary: true, resolvedFileName: own };
  return typePackages.get(
    `${dirname(from)}\0${name}`,
    inputs,
    (host) => ts.resolveTypeReferenceDirective(name, from, options, host).resolvedTypeReferenceDirective,
  );
}
