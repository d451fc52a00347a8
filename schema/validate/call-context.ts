import { contextHeaderProblem } from "../call-context.ts";
import type { Scope } from "./scope.ts";

export function checkCallContext(scope: Scope): void {
  for (const decl of scope.module.decls) {
    if (decl.kind !== "verb" && decl.kind !== "agent") continue;
    for (const header of [...(decl.requestHeaders ?? []), ...(decl.responseHeaders ?? [])]) {
      const problem = contextHeaderProblem(header);
      if (problem) scope.report(decl.pos, `${decl.name}: ${problem}`);
    }
  }
}
