import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { decodeSource } from "../../base/text-file.ts";
import type { Bundle } from "../../runner/load-module.ts";
import type { PlannedModule } from "../plan.ts";
import { copyMark } from "./stacks.ts";

interface LoadedFrom extends Pick<PlannedModule, "name" | "sourceDir" | "code"> {
  /** The exports of "ftl" and "ftl/…", as this module sees them. */
  supplied: Map<string, object>;
  /** Set where another module gives one of its variables another value. */
  ownEnv: Record<string, string> | undefined;
}

const userSource = /^(?!.*\/node_modules\/).*\.(m?ts|tsx|mjs)(\?ftl=[\w-]+)?$/;
const importing = /(\b(?:from|import|require)\s*\(?\s*["'])([^"'\n]+)/g;

/**
 * Loads every module from its files into one process, so that a test and the code that it calls share them. Each
 * module's imports of "ftl" are pointed at its own SDK. No line moves, so stacks and coverage hold.
 */
export class SourceLoader {
  readonly #modules: LoadedFrom[];
  readonly #imports = new Map<string, string[]>();

  /** `common` is what all other files import. */
  constructor(modules: LoadedFrom[], common: Map<string, object>) {
    this.#modules = modules.toSorted((a, b) => b.sourceDir.length - a.sourceDir.length);
    Bun.plugin({
      name: "ftl",
      setup: (build) => {
        const supply = (id: string, exports: () => object): unknown =>
          build.module(id, () => ({ exports: { ...exports() }, loader: "object" }));
        for (const [specifier, exports] of common) supply(specifier, () => exports);
        for (const module of modules) {
          for (const [specifier, exports] of common) {
            // The module is given only what it uses, and its tests may import the rest.
            supply(idOf(module, specifier), () => ({ ...exports, ...module.supplied.get(specifier) }));
          }
          supply(idOf(module, "process"), () => ({ process: processWith(module.ownEnv) }));
          build.module(entryOf(module.name), () => ({
            contents: this.#redirect(module.code.entry, `${module.sourceDir}/entry.ts`, module),
            loader: "js",
          }));
        }
        build.onLoad({ filter: userSource }, ({ path }) => this.#load(path));
      },
    });
  }

  bundleOf(name: string): Promise<Bundle> {
    return import(entryOf(name));
  }

  #load(id: string): Bun.OnLoadResultSourceCode {
    const [path = id, copyFor] = id.split(copyMark);
    const module = this.#ownerOf(path) ?? this.#modules.find(({ name }) => name === copyFor);
    const text = module?.code.edited[path] ?? decodeSource(readFileSync(path), path).text;
    if (!module) return { contents: text, loader: loaderOf(path) };
    const seesOwnEnv =
      module.ownEnv && /\bprocess\.env\b/.test(text) && !/\b(import|as|const|function) process\b/.test(text);
    const ending = seesOwnEnv ? `\nimport { process } from "${idOf(module, "process")}";` : "";
    return { contents: this.#redirect(text, path, module) + ending, loader: loaderOf(path) };
  }

  #redirect(text: string, path: string, module: LoadedFrom): string {
    const specifiers = specifiersOf(text, path);
    return text.replace(importing, (whole, before: string, specifier: string) => {
      if (!specifiers.includes(specifier)) return whole;
      if (isFtl(specifier)) return before + idOf(module, specifier);
      const shared = this.#sharedFile(specifier, path);
      return shared && this.#usesFtl(shared) ? before + shared + copyMark + module.name : whole;
    });
  }

  /** Such a file needs a copy for each module, as it has in their bundles. */
  #usesFtl(path: string, seen = new Set<string>()): boolean {
    if (seen.has(path)) return false;
    seen.add(path);
    const specifiers = this.#imports.get(path) ?? specifiersOf(readFileSync(path, "utf8"), path);
    this.#imports.set(path, specifiers);
    return specifiers.some((specifier) => {
      if (isFtl(specifier)) return true;
      const shared = this.#sharedFile(specifier, path);
      return shared !== undefined && this.#usesFtl(shared, seen);
    });
  }

  #sharedFile(specifier: string, importer: string): string | undefined {
    try {
      const path = Bun.resolveSync(specifier, dirname(importer));
      return userSource.test(path) && !this.#ownerOf(path) ? path : undefined;
    } catch {
      // Bun reports it, with its place, when it comes to the import.
      return undefined;
    }
  }

  #ownerOf(path: string): LoadedFrom | undefined {
    return this.#modules.find(({ sourceDir }) => path.startsWith(`${sourceDir}/`));
  }
}

function idOf({ name }: LoadedFrom, specifier: string): string {
  return `ftl:${name}:${specifier}`;
}

/** Named as a package's file, which coverage leaves out. */
function entryOf(module: string): string {
  return `ftl:/node_modules/${module}`;
}

function isFtl(specifier: string): boolean {
  return specifier === "ftl" || specifier.startsWith("ftl/");
}

function loaderOf(path: string): "ts" | "tsx" {
  return path.endsWith(".tsx") ? "tsx" : "ts";
}

function specifiersOf(text: string, path: string): string[] {
  try {
    return new Bun.Transpiler({ loader: loaderOf(path) }).scanImports(text).map((found) => found.path);
  } catch {
    // Likewise a syntax error.
    return [];
  }
}

function processWith(own: Record<string, string> | undefined): NodeJS.Process {
  const env = { ...process.env, ...own };
  return new Proxy(process, { get: (real, name) => (name === "env" ? env : Reflect.get(real, name)) });
}
