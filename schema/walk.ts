import type { Position } from "./diagnostic.ts";
import type { Decl, Field, Ref, Type, TypeDecl } from "./model.ts";

/** A type as a declaration writes it. `place` reads like `Order.sku` or `the request of place`. */
export interface TypeUse {
  type: Type;
  place: string;
  pos: Position | undefined;
}

export function isTypeDecl(decl: Decl): decl is TypeDecl {
  return decl.kind === "data" || decl.kind === "enum" || decl.kind === "typealias";
}

export function paramsOf(decl: Decl): string[] {
  return ("params" in decl && decl.params) || [];
}

/** Calls `visit` on `type` and on every type written inside it. Refs are not followed. */
export function visitType(type: Type, visit: (type: Type) => void): void {
  visit(type);
  for (const child of childrenOf(type)) visitType(child, visit);
}

/** Rebuilds `type` from the inside out. */
export function mapType(type: Type, change: (type: Type) => Type): Type {
  const inner = (child: Type): Type => mapType(child, change);
  switch (type.kind) {
    case "array":
      return change({ ...type, element: inner(type.element) });
    case "map":
      return change({ ...type, key: inner(type.key), value: inner(type.value) });
    case "optional":
      return change({ ...type, type: inner(type.type) });
    case "verb":
      return change({ ...type, request: inner(type.request), response: inner(type.response) });
    case "ref":
      return change(type.args ? { ...type, args: type.args.map(inner) } : type);
    default:
      return change(type);
  }
}

export function typeUsesOf(decl: Decl): TypeUse[] {
  const use = (type: Type, place: string, pos?: Position): TypeUse => ({ type, place, pos: pos ?? decl.pos });
  const fieldUses = (owner: string, fields: Field[]): TypeUse[] =>
    fields.map((field) => use(field.type, `${owner}.${field.name}`, field.pos));
  switch (decl.kind) {
    case "config":
    case "secret":
    case "typealias":
      return [use(decl.type, `${decl.kind} ${decl.name}`)];
    case "topic":
      return [use(decl.event, `the event of ${decl.name}`)];
    case "verb":
      return [use(decl.request, `the request of ${decl.name}`), use(decl.response, `the response of ${decl.name}`)];
    case "data":
      return fieldUses(decl.name, decl.fields);
    case "enum":
      if (decl.style === "value") return [];
      if (decl.style === "type") return fieldUses(decl.name, decl.variants);
      return decl.variants.flatMap((variant) => fieldUses(`${decl.name}.${variant.name}`, variant.fields));
    case "subscription":
    case "fsm":
      return [];
  }
}

/** The outermost types that `decl` writes. */
export function typesOf(decl: Decl): Type[] {
  return typeUsesOf(decl).map((use) => use.type);
}

/** A copy of `decl` with each of its outermost types changed. */
export function mapTypesOf<D extends Decl>(decl: D, change: (type: Type) => Type): D;
export function mapTypesOf(decl: Decl, change: (type: Type) => Type): Decl {
  const typed = <T extends { type: Type }>(holder: T): T => ({ ...holder, type: change(holder.type) });
  switch (decl.kind) {
    case "config":
    case "secret":
    case "typealias":
      return typed(decl);
    case "topic":
      return { ...decl, event: change(decl.event) };
    case "verb":
      return { ...decl, request: change(decl.request), response: change(decl.response) };
    case "data":
      return { ...decl, fields: decl.fields.map(typed) };
    case "enum":
      if (decl.style === "value") return decl;
      if (decl.style === "type") return { ...decl, variants: decl.variants.map(typed) };
      return { ...decl, variants: decl.variants.map((variant) => ({ ...variant, fields: variant.fields.map(typed) })) };
    case "subscription":
    case "fsm":
      return decl;
  }
}

/** Every declaration that `decl` names, in its types and its metadata, with repeats. */
export function refsOf(decl: Decl): Ref[] {
  const refs: (Ref | undefined)[] = typesOf(decl).flatMap(refsIn);
  if (decl.kind === "subscription") refs.push(decl.topic, decl.deadLetter);
  if (decl.kind === "verb" || decl.kind === "fsm") refs.push(decl.retry?.catch);
  if (decl.kind === "verb") refs.push(...[decl.calls, decl.publishes, decl.config, decl.secrets].flat());
  return refs.filter((ref) => ref !== undefined);
}

export function refsIn(type: Type): Ref[] {
  const refs: Ref[] = [];
  visitType(type, (inner) => {
    if (inner.kind === "ref") refs.push(inner.ref);
  });
  return refs;
}

function childrenOf(type: Type): Type[] {
  switch (type.kind) {
    case "array":
      return [type.element];
    case "map":
      return [type.key, type.value];
    case "optional":
      return [type.type];
    case "verb":
      return [type.request, type.response];
    case "ref":
      return type.args ?? [];
    default:
      return [];
  }
}
