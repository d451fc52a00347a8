import { isIdentifier, quote } from "../../schema/names.ts";
import type { Link } from "./compiler.ts";
import type { Scope } from "./scope.ts";

/** For each topic that `module` exports, what to write in an import of it. */
export function importableTopics(scope: Scope, links: Link[], module: string): string[] {
  const { checker } = scope;
  const link = links.find((link) => link.module === module && !link.direct);
  const stub = link && scope.symbolAt(link.literal);
  const byDeclaration = Map.groupBy(stub ? checker.getExportsOfModule(stub) : [], (symbol) => scope.resolve(symbol));
  return [...byDeclaration].flatMap(([declared, exported]) => {
    if (checker.getTypeOfSymbol(declared).getSymbol()?.name !== "TopicRef") return [];
    const names = exported.map(({ name }) => name);
    return names.find(isIdentifier) ?? names.map((name) => `${quote(name)} as a name of your own`);
  });
}
