import type { Diagnostic } from "../diagnostic.ts";
import type { Schema } from "../model.ts";
import { isRealmName, quote } from "../names.ts";
import { TypeIndex } from "../type-index.ts";
import { validateModule } from "./module.ts";
import { validateRealm } from "./realm.ts";
import { repeats } from "./scope.ts";

/** Every module of every realm, and what spans them. */
export function validateSchema({ realms }: Schema): Diagnostic[] {
  const external = realms.filter((realm) => realm.external);
  const problems = [
    ...repeats(realms, ({ name }) => name).map(([{ name }]) => `two realms are named ${quote(name)}`),
    ...external.filter(({ name }) => !isRealmName(name)).map(({ name }) => `${quote(name)} is not a realm name`),
    ...(realms.length - external.length > 1 ? ["a schema may have only one realm that is not external"] : []),
  ];

  const inRealms = realms.flatMap((realm) => {
    const index = new TypeIndex(realm.modules, realm.external ? [] : external);
    const found = [
      ...realm.modules.flatMap((module) => validateModule(module, index)),
      ...validateRealm(realm.modules),
    ];
    if (!realm.external) return found;
    return found.map((problem) => ({ ...problem, message: `realm ${quote(realm.name)}: ${problem.message}` }));
  });
  return [...problems.map((message) => ({ message })), ...inRealms];
}
