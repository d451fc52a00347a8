import { builtinArgs } from "../builtin.ts";
import { refKey, type Type, type Verb } from "../model.ts";
import type { Shape, TypeIndex } from "../type-index.ts";
import { refsIn, typesOf } from "../walk.ts";

/** What a type stands for when it is present. */
export function presentShape(type: Type, index: TypeIndex): Shape {
  return index.resolve(index.unwrapOptional(type).type);
}

export function isRequired(written: Type, index: TypeIndex): boolean {
  const { type, nothing } = index.unwrapOptional(written);
  return nothing === undefined && type.kind !== "unit" && type.kind !== "any";
}

/** One piece of text can fill it. */
export function isScalar(type: Type, index: TypeIndex): boolean {
  const shape = presentShape(type, index);
  if (shape.kind === "enum") return shape.style === "value";
  return ["int", "float", "string", "bool", "time", "bytes"].includes(shape.kind);
}

/** A key of a query or a header can fill it. */
export function isScalarOrList(type: Type, index: TypeIndex): boolean {
  const shape = presentShape(type, index);
  return isScalar(shape.kind === "array" ? shape.element : type, index);
}

export function isPrincipal(type: Type, index: TypeIndex): boolean {
  return builtinArgs(index.unwrapOptional(type).type, "Principal") !== undefined;
}

/** Over a route, such a verb's request is the one who is asking. */
export function takesPrincipal({ auth, request }: Verb): boolean {
  return auth === true && builtinArgs(request, "Principal") !== undefined;
}

/** What a route's client supplies of a verb's request. */
export function clientRequest(verb: Verb): Type {
  return takesPrincipal(verb) ? { kind: "unit" } : verb.request;
}

/** A `Principal` inside what a client sends would look verified, and be whatever the client says. */
export function holdsPrincipal(sent: Type, index: TypeIndex): boolean {
  const reached = new Map(refsIn(sent).map((ref) => [refKey(ref), ref]));
  for (const ref of reached.values()) {
    const decl = index.decl(ref);
    for (const next of decl ? typesOf(decl).flatMap(refsIn) : []) reached.set(refKey(next), next);
  }
  return reached.has("builtin.Principal");
}
