import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import ts from "typescript";
import { assetDir } from "../base/assets.ts";
import { savedDeclarations } from "./image/declarations.ts";
import { defineLazy } from "./image/read.ts";
import { platformRoot, platformTypes, sdkFolder, stubsFolder, typeRootFolder } from "./platform-types.ts";

export const libFolder = `${platformRoot}/lib`;
const sdkPrefix = `${platformRoot}/${sdkFolder}/`;
const stubsPrefix = `${platformRoot}/${stubsFolder}/`;

/** Packages of types that the binary's own stand in for. */
const typePackages: Record<string, string> = { bun: "bun", "bun-types": "bun", node: "node" };

export const parseOptions: ts.CreateSourceFileOptions = {
  languageVersion: ts.ScriptTarget.ESNext,
  jsDocParsingMode: ts.JSDocParsingMode.ParseAll,
};

/** The declarations inside the binary, parsed once and shared by every module's program. */
export class Platform {
  readonly #sources = new Map([...platformTypes()].map(([path, source]) => [`${platformRoot}/${path}`, source]));
  readonly #parsed = savedDeclarations();
  readonly #resolved = new Map<string, string | undefined>();

  constructor() {
    for (const [path, file] of this.#parsed) defineLazy(file, "text", () => this.#read(path));
  }

  sourceFile(path: string): ts.SourceFile | undefined {
    const known = this.#parsed.get(path);
    if (known) return known;
    const text = this.#read(path);
    if (text === undefined) return undefined;
    // Their doc comments are most of their text, and none reaches a schema.
    const file = ts.createSourceFile(path, text, { ...parseOptions, jsDocParsingMode: ts.JSDocParsingMode.ParseNone });
    this.#parsed.set(path, file);
    return file;
  }

  /** The file behind an import that one of these declarations makes. */
  resolve(specifier: string, from: string): string | undefined {
    if (!specifier.startsWith(".") && !["undici-types", "postgres"].includes(specifier)) return undefined;
    const key = `${dirname(from)}\0${specifier}`;
    if (!this.#resolved.has(key)) {
      const host = { fileExists: (path: string) => this.#sources.has(path), readFile: this.#read.bind(this) };
      const options = { moduleResolution: ts.ModuleResolutionKind.Bundler };
      this.#resolved.set(key, ts.resolveModuleName(specifier, from, options, host).resolvedModule?.resolvedFileName);
    }
    return this.#resolved.get(key);
  }

  /** The file behind "ftl", or behind a part of it such as "ftl/builtin". */
  sdkEntry(specifier: string): string | undefined {
    if (specifier === "ftl") return `${sdkPrefix}index.d.ts`;
    return specifier === "ftl/builtin" ? `${sdkPrefix}builtin.d.ts` : undefined;
  }

  #read(path: string): string | undefined {
    const source =
      dirname(path) === libFolder ? assetDir("typescript-lib") + path.slice(libFolder.length) : this.#sources.get(path);
    return source === undefined ? undefined : readFileSync(source, "utf8");
  }
}

export function platformTypePackage(name: string): string | undefined {
  return Object.hasOwn(typePackages, name)
    ? `${platformRoot}/${typeRootFolder}/${typePackages[name]}/index.d.ts`
    : undefined;
}

export function isPlatformFile(path: string): boolean {
  return path.startsWith(`${platformRoot}/`);
}

export function stubPath(module: string): string {
  return `${stubsPrefix}${module}.d.ts`;
}

/** The module whose stub is at `path`. */
export function stubModule(path: string): string | undefined {
  return path.startsWith(stubsPrefix) ? path.slice(stubsPrefix.length, -".d.ts".length) : undefined;
}

/** The SDK's file that declares `node`, such as "builtin". */
export function sdkPart(node: ts.Node | undefined): string | undefined {
  const path = node?.getSourceFile().fileName;
  return path?.startsWith(sdkPrefix) ? path.slice(sdkPrefix.length, -".d.ts".length) : undefined;
}
