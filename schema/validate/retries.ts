import { builtinArgs } from "../builtin.ts";
import { declsOf, type Fsm, type Verb } from "../model.ts";
import { retryProblems } from "../retry.ts";
import { printType } from "../text/print-type.ts";
import type { Scope } from "./scope.ts";
import { statesOf } from "./state-machines.ts";

/** Any verb may have a policy, since any verb may be called asynchronously. */
export function checkRetries(scope: Scope): void {
  const verbs = declsOf(scope.module, "verb");
  for (const verb of verbs) checkPolicy(scope, verb, [verb]);
  for (const fsm of declsOf(scope.module, "fsm")) {
    const states = statesOf(fsm);
    const covered = verbs.filter((verb) => states.has(verb.name) && !verb.retry);
    checkPolicy(scope, fsm, covered);
  }
}

function checkPolicy(scope: Scope, { name, pos, retry }: Verb | Fsm, covered: Verb[]): void {
  if (!retry) return;
  for (const problem of retryProblems(retry)) scope.report(pos, pos ? problem : `${name}: ${problem}`);
  if (!retry.catch) return;

  const subject = `the catch verb ${scope.show(retry.catch)} of ${name}`;
  if (retry.catch.realm !== undefined) {
    scope.report(pos, `${subject} is in another realm`);
    return;
  }
  const catcher = scope.lookUp("verb", retry.catch, `the retry policy of ${name}`, pos);
  if (!catcher) return;
  scope.whereResolved(() => {
    if (!scope.isUnit(catcher.response)) {
      scope.report(pos, `${subject} returns ${printType(catcher.response)}, but must be a sink`, "return nothing");
    }
    const [caught] = builtinArgs(scope.index.unalias(catcher.request), "CatchRequest") ?? [];
    const unserved = caught && covered.find((verb) => scope.misfit(verb.request, caught, catcher.strict));
    if (caught && !unserved) return;
    const request = (unserved ?? covered[0])?.request;
    const expected = `${request ? `CatchRequest<${printType(request)}> or ` : ""}CatchRequest<unknown>`;
    const hint = unserved && `it also receives the failures of ${unserved.name}`;
    const message = `${subject} takes ${printType(catcher.request)}, but must take ${expected}`;
    scope.report(pos, message, covered.length > 1 ? hint : undefined);
  });
}
