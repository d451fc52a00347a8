import { Codecs } from "../../../schema/codec/codecs.ts";
import { type Ref, refKey, type Type } from "../../../schema/model.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";
import { typesOf, visitType } from "../../../schema/walk.ts";
import type { Body } from "../../router/call.ts";

/** Rewrites the `VerbRef`s in a body. It throws a `CodecError` if the body or one of them is refused. */
export type Translate = (body: Body, rename: (ref: Ref) => Ref) => string;

const utf8 = new TextDecoder();

/** Nothing for a type that cannot hold a `VerbRef`: its bodies cross unread. */
export function translator(type: Type, index: TypeIndex, path: string, strict?: boolean): Translate | undefined {
  if (!holdsVerbRef(type, index)) return undefined;
  let current: (ref: Ref) => Ref;
  const verbRefs = { decode: (ref: Ref) => current(ref), encode: (value: unknown) => value as Ref };
  const codec = new Codecs(index, { verbRefs }).for(type, { strict });
  return (body, rename) => {
    current = rename;
    return codec.stringify(codec.parse(typeof body === "string" ? body : utf8.decode(body), path), path);
  };
}

/** On the way out, our own verbs get our realm's name. */
export function leaving(home: string): (ref: Ref) => Ref {
  return (ref) => ({ ...ref, realm: ref.realm ?? home });
}

/**
 * Whoever holds a `VerbRef` may call it. So a sender may name only what it could call itself: a verb of its own,
 * or one that we offer to realms. A third realm's verb would be called with our token, and is refused.
 * A name without a realm belongs to `unnamed`, the realm whose verb is being called.
 */
export function arriving(realms: { home: string; sender: string; unnamed: string }, offers: (ref: Ref) => boolean) {
  return (ref: Ref): Ref => {
    const { module, name, realm = realms.unnamed } = ref;
    if (realm === realms.home && offers({ module, name })) return { module, name };
    if (realm !== realms.home && realm === realms.sender) return { module, name, realm };
    throw new Error(`${refKey(ref)} is not a verb that the realm ${realms.sender} may name`);
  };
}

function holdsVerbRef(root: Type, index: TypeIndex): boolean {
  const types = new Set([root]);
  let found = false;
  for (const type of types) {
    visitType(type, (inner) => {
      found ||= inner.kind === "verb";
      const decl = inner.kind === "ref" ? index.decl(inner.ref) : undefined;
      for (const used of decl ? typesOf(decl) : []) types.add(used);
    });
  }
  return found;
}
