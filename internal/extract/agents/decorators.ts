import ts from "typescript";
import { sdkCall } from "../resource-calls.ts";
import { eachNode, type Scope, unwrap } from "../scope.ts";

const names = ["agent", "endpoint", "readOnly"] as const;

export interface AgentDecorator {
  name: (typeof names)[number];
  node: ts.Decorator;
  call: ts.CallExpression;
}

/** The SDK's decorators in the user's code. Reports one that is called in any other way, which would do nothing. */
export function agentDecorators(scope: Scope): AgentDecorator[] {
  const found: AgentDecorator[] = [];
  const visit = (call: ts.Node): void => {
    const called = sdkCall(scope, call);
    const name = names.find((name) => name === called);
    if (!name || !ts.isCallExpression(call)) return;
    const node = ts.findAncestor(call, ts.isDecorator);
    if (node && unwrap(node.expression) === call) found.push({ name, node, call });
    else scope.report(call, `the build cannot tell what ${name}() applies to`, `write @${name}(…) directly above it`);
  };
  for (const file of scope.files) eachNode(file, visit);
  return found;
}
