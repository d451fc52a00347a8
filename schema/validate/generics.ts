import type { Decl, Type } from "../model.ts";
import { printType } from "../text/print-type.ts";
import { paramsOf, type TypeUse, typeUsesOf, visitType } from "../walk.ts";
import { reachable } from "./reachable.ts";
import type { Scope } from "./scope.ts";

/** A type parameter passed on to another, both written `Decl position`. It `grows` if it is wrapped on the way. */
interface Flow {
  from: string;
  to: string;
  grows: boolean;
  use: TypeUse;
  through: Type;
}

/** `Nest<T> { inner Nest<[T]>? }` has no end of instances, so no codec could be compiled for it. */
export function checkGenericsAreFinite(scope: Scope): void {
  const flows = scope.module.decls.flatMap((decl) => flowsOf(scope, decl));
  const reported = new Set<TypeUse>();
  for (const { from, to, grows, use, through } of flows) {
    if (!grows || reported.has(use) || !reachable([to], flows).has(from)) continue;
    reported.add(use);
    const hint = "a generic type may refer back to itself only with its own parameters, unchanged";
    scope.report(use.pos, `${use.place} expands without end, through ${printType(through)}`, hint);
  }
}

function flowsOf(scope: Scope, decl: Decl): Flow[] {
  const params = paramsOf(decl);
  const flows: Flow[] = [];
  for (const use of params.length > 0 ? typeUsesOf(decl) : []) {
    visitType(use.type, (through) => {
      // Another module's type cannot lead back here without a cycle of modules.
      if (through.kind !== "ref" || !scope.owns(through.ref)) return;
      for (const [position, arg] of (through.args ?? []).entries()) {
        visitType(arg, (inner) => {
          if (inner.kind !== "param") return;
          const from = `${decl.name} ${params.indexOf(inner.name)}`;
          flows.push({ from, to: `${through.ref.name} ${position}`, grows: inner !== arg, use, through });
        });
      }
    });
  }
  return flows;
}
