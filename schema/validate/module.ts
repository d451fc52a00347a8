import type { Diagnostic } from "../diagnostic.ts";
import type { Module } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";
import { checkAgents } from "./agents.ts";
import { checkCallContext } from "./call-context.ts";
import { checkDeclarations } from "./declarations.ts";
import { checkGenericsAreFinite } from "./generics.ts";
import { checkIngress } from "./ingress.ts";
import { checkPubsub } from "./pubsub.ts";
import { checkRetries } from "./retries.ts";
import { Scope } from "./scope.ts";
import { checkStateMachines } from "./state-machines.ts";
import { checkTiming } from "./timing.ts";
import { checkTypes } from "./types.ts";
import { checkExportedTypes, checkUses } from "./visibility.ts";

const checks = [
  checkDeclarations,
  checkTypes,
  checkGenericsAreFinite,
  checkExportedTypes,
  checkUses,
  checkIngress,
  checkAgents,
  checkCallContext,
  checkPubsub,
  checkRetries,
  checkStateMachines,
  checkTiming,
];

/** Everything wrong with one module, in source order. `index` holds what it imports, and need not hold the module. */
export function validateModule(module: Module, index: TypeIndex): Diagnostic[] {
  const scope = new Scope(module, index.with(module));
  for (const check of checks) check(scope);
  const distinct = new Map(scope.diagnostics.map((found) => [JSON.stringify(found), found]));
  return [...distinct.values()].sort(
    ({ pos: a }, { pos: b }) =>
      (a?.file ?? "").localeCompare(b?.file ?? "", "en") ||
      (a?.line ?? 0) - (b?.line ?? 0) ||
      (a?.column ?? 0) - (b?.column ?? 0),
  );
}
