import type { Position } from "./diagnostic.ts";
import type { AgentMethod, Decl, Field, Ref, Type, TypeDecl, Uses } from "./model.ts";

/** A type as a declaration writes it. `place` reads like `Order.sku` or `the request of place`. */
export interface TypeUse {
  type: Type;
  place: string;
  pos: Position | undefined;
  /** No caller meets it, so an export need not export it. */
  internal?: boolean;
}

export function isTypeDecl(decl: Decl): decl is TypeDecl {
  return decl.kind === "data" || decl.kind === "enum" || decl.kind === "typealias";
}

/** The type parameters. */
export function paramsOf(decl: Decl): string[] {
  return (isTypeDecl(decl) && "params" in decl && decl.params) || [];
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
      return [
        use(decl.request, `the request of ${decl.name}`),
        use(decl.response, `the response of ${decl.name}`),
        ...(decl.failure ? [use(decl.failure, `the error body of ${decl.name}`)] : []),
      ];
    case "agent": {
      const paramUses = (owner: string, params: Field[]): TypeUse[] =>
        params.map(({ name, type, pos }) => use(type, `the parameter ${name} of ${owner}`, pos));
      const methodUses = ({ name, pos, params, response, webhooks = [] }: AgentMethod): TypeUse[] => [
        ...paramUses(`${decl.name}.${name}`, params),
        use(response, `the response of ${decl.name}.${name}`, pos),
        ...webhooks.map((type) => ({ ...use(type, `a webhook of ${decl.name}.${name}`, pos), internal: true })),
      ];
      return [...paramUses(decl.name, decl.params), ...decl.methods.flatMap(methodUses)];
    }
    case "data":
      return fieldUses(decl.name, decl.fields);
    case "enum":
      if (decl.style === "value") return [];
      if (decl.style === "type") return fieldUses(decl.name, decl.variants);
      return decl.variants.flatMap((variant) => fieldUses(`${decl.name}.${variant.name}`, variant.fields));
    case "database":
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
      return {
        ...decl,
        request: change(decl.request),
        response: change(decl.response),
        ...(decl.failure && { failure: change(decl.failure) }),
      };
    case "agent": {
      const methods = decl.methods.map((method) => ({
        ...method,
        params: method.params.map(typed),
        response: change(method.response),
        ...(method.webhooks && { webhooks: method.webhooks.map(change) }),
      }));
      return { ...decl, params: decl.params.map(typed), methods };
    }
    case "data":
      return { ...decl, fields: decl.fields.map(typed) };
    case "enum":
      if (decl.style === "value") return decl;
      if (decl.style === "type") return { ...decl, variants: decl.variants.map(typed) };
      return { ...decl, variants: decl.variants.map((variant) => ({ ...variant, fields: variant.fields.map(typed) })) };
    case "database":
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
  for (const { calls, publishes, config, secrets, databases } of callablesOf(decl)) {
    refs.push(...(calls ?? []).map(calledDecl), ...[publishes, config, secrets, databases].flat());
  }
  return refs.filter((ref) => ref !== undefined);
}

export type Callable = Uses & Pick<AgentMethod, "name" | "pos" | "timeoutMs">;

/** A verb itself, or an agent's methods, each named as a call names it. */
export function callablesOf(decl: Decl): Callable[] {
  if (decl.kind === "agent") return decl.methods.map((method) => ({ ...method, name: `${decl.name}.${method.name}` }));
  return decl.kind === "verb" ? [decl] : [];
}

/** The verb, or the agent, that an entry of `calls` leads to. */
export function calledDecl(call: Ref): Ref {
  return { ...call, name: call.name.replace(/\..*/s, "") };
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
