import type { Ref } from "../../schema/model.ts";
import { isIdentifier } from "../../schema/names.ts";

const reservedWords = new Set(
  `abstract any arguments as asserts await bigint boolean break case catch class const continue debugger default delete
  do else enum eval export extends false finally for function globalThis if implements import in infer instanceof
  interface intrinsic keyof let never new null number object out package private protected public readonly return static
  string super switch symbol this throw true try typeof undefined unique unknown var void while with yield`.split(
    /\s+/,
  ),
);

type ModuleRef = Omit<Ref, "name">;

/** What follows `ftl/` in an import of the module: `stock`, or `@bank/balance`. */
export function importName({ module, realm }: ModuleRef): string {
  return realm === undefined ? module : `@${realm}/${module}`;
}

export function parseImportName(name: string): ModuleRef {
  const [, realm, module] = /^@([^/]*)\/?(.*)$/s.exec(name) ?? [];
  return realm === undefined || module === undefined ? { module: name } : { module, realm };
}

/** The name that a declaration has inside its stub, where those that start with `$` are the stub's own. */
export function localName(name: string): string {
  if (isIdentifier(name) && !reservedWords.has(name) && !name.startsWith("$")) return name;
  return `$$${name.replace(/[$-]/g, (char) => (char === "$" ? "$$" : "$_"))}`;
}

export function declaredName(local: string): string {
  return local.startsWith("$$") ? local.slice(2).replace(/\$[$_]/g, (pair) => (pair === "$$" ? "$" : "-")) : local;
}
