import ts from "typescript";
import type { Field } from "../../../schema/model.ts";
import { dataProperties } from "./shapes.ts";
import { type Site, within } from "./site.ts";
import type { TypeMapper } from "./type-mapper.ts";
import { declaredTypeNode } from "./written.ts";

export function fieldsOf(types: TypeMapper, type: ts.Type, site: Site, except?: string): Field[] {
  const { scope, directives } = types;
  return inStableOrder(type, dataProperties(type)).flatMap((property): Field[] => {
    const { name } = property;
    const fieldType = scope.checker.getTypeOfSymbol(property);
    // `x?: never`, and the `x?: undefined` that the checker adds to the literals of a union.
    if (name === except || fieldType.flags & (ts.TypeFlags.Never | ts.TypeFlags.Undefined)) return [];
    const declaration = property.declarations?.[0];
    const at = declaration && scope.isUserCode(declaration) ? declaration : site.at;
    if (declaration && isHidden(declaration)) {
      scope.report(
        at,
        `${site.path}.${name} is not public, so it cannot travel`,
        "use an interface with public fields",
      );
      return [];
    }
    const inner = within(site, { name, path: `.${name}`, at, written: declaredTypeNode(declaration) });
    const mapped = types.map(fieldType, inner);
    // `unknown` swallows the `undefined` that would show a field to be optional.
    const optional = property.flags & ts.SymbolFlags.Optional && mapped.kind === "any";
    const alias = declaration && directives.value(declaration, "alias");
    return [
      {
        name,
        type: optional ? { kind: "optional", type: mapped } : mapped,
        ...(alias && { alias }),
        ...scope.doc(property),
        pos: scope.position(at),
      },
    ];
  });
}

function isHidden(declaration: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(declaration);
  const modifiers = ts.getCombinedModifierFlags(declaration);
  return (
    (modifiers & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 || (!!name && ts.isPrivateIdentifier(name))
  );
}

/** A mapped type lists its fields in the order that the checker first met their names, which any edit can change. */
function inStableOrder(type: ts.Type, properties: ts.Symbol[]): ts.Symbol[] {
  const parts = type.isUnionOrIntersection() ? type.types : [type];
  const computed = type.isUnion() || parts.some((part) => (part as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped);
  if (!computed) return properties;
  const key = ({ declarations: [node] = [], name }: ts.Symbol): string =>
    node ? `${node.getSourceFile().fileName}\0${String(node.pos).padStart(10, "0")}\0${name}` : `~${name}`;
  return properties.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
}
