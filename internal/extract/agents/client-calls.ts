import ts from "typescript";
import type { Ref } from "../../../schema/model.ts";
import { sdkPart } from "../platform.ts";
import type { Scope } from "../scope.ts";
import type { AgentSource } from "./agents.ts";

/** The methods that `node` calls, if it names `member` on an agent's client, as the `pay` of `client.pay` does. */
export function clientCalls(scope: Scope, agents: AgentSource[], node: ts.Node, member: ts.Symbol): Ref[] | undefined {
  const declaration = member.declarations?.[0];
  if (!declaration || !ts.isClassDeclaration(declaration.parent ?? declaration)) return undefined;
  const owner = ownerType(scope, node);
  const imported = ts.isPropertyDeclaration(declaration) && scope.imported(owner?.getSymbol());
  if (imported) return [{ ...imported, name: `${imported.name}.${member.name}` }];
  if (!owner || !isClient(owner)) return undefined;

  // Agents that share a base class share its methods' declarations, so only the client's type tells them apart.
  const exact = agents.filter(({ instance }) => instance === owner.aliasTypeArguments?.[0]);
  return (exact.length > 0 ? exact : agents)
    .filter(({ methods }) => methods.some((method) => method.node === declaration))
    .map(({ decl }) => ({ module: scope.module, name: `${decl.name}.${member.name}` }));
}

function ownerType({ checker }: Scope, node: ts.Node): ts.Type | undefined {
  const { parent } = node;
  const isAccess = ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent);
  const owner = ts.isBindingElement(node) ? parent : isAccess && parent.expression !== node && parent.expression;
  return owner ? checker.getTypeAtLocation(owner).getNonNullableType() : undefined;
}

function isClient(type: ts.Type): boolean {
  if (type.isUnion()) return type.types.every(isClient);
  const node = type.getSymbol()?.declarations?.[0];
  return node !== undefined && ts.isMappedTypeNode(node) && sdkPart(node) === "agents";
}
