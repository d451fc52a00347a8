import ts from "typescript";
import type { Fsm } from "../../../schema/model.ts";
import { originOf, sdkCall } from "../resource-calls.ts";
import type { ResourceCall } from "./resource-call.ts";

export function extractFsm({ types, verbs, call, head }: ResourceCall): Fsm {
  const { scope, directives } = types;
  const state = (node: ts.Expression): string | undefined => {
    const symbol = scope.symbolAt(node);
    const verb = verbs.find((verb) => verb.symbol === symbol);
    if (verb) return verb.decl.name;
    const hint = scope.imported(symbol) ? "a machine's states are its own module's verbs" : "add //ftl:verb above it";
    return scope.report(node, `a state of ${head.name} is not a verb of ${scope.module}`, hint);
  };

  const fsm: Fsm = { kind: "fsm", ...head, starts: [], transitions: [], retry: directives.value(call, "retry") };
  for (const argument of call.arguments.slice(1)) {
    const rule = originOf(scope, argument);
    const kind = sdkCall(scope, rule);
    if (!ts.isCallExpression(rule) || (kind !== "start" && kind !== "transition")) {
      scope.report(argument, "the build cannot read this rule", "list each start(…) and transition(…) in the call");
      continue;
    }
    const [from, to] = rule.arguments.map(state);
    if (kind === "start" && from) fsm.starts.push(from);
    else if (from && to) fsm.transitions.push({ from, to });
  }
  return fsm;
}
