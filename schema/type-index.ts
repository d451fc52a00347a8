import { builtinModule } from "./builtin.ts";
import { type Data, type Decl, type Enum, type Module, type Realm, type Ref, refKey, type Type } from "./model.ts";
import { isTypeDecl, mapType, mapTypesOf, paramsOf } from "./walk.ts";

/** What a type stands for. The types inside it are not yet resolved. */
export type Shape = Exclude<Type, { kind: "ref" }> | Data | Enum;

/** How TypeScript holds the absence of an optional value. */
export type Nothing = "undefined" | "null" | "nullish";

/** A type that stands for nothing. A validated schema has none. */
export class UnresolvedType extends Error {}

/** Aliases that lead through more steps than this lead back to themselves. */
const maxAliasSteps = 256;

/** Finds declarations by ref, among a realm's modules, the builtins and other realms. */
export class TypeIndex {
  readonly #modules = new Map<string, Module>();
  #decls = new WeakMap<Module, Map<string, Decl>>();

  constructor(modules: Module[], external: Realm[] = []) {
    for (const module of [...modules, builtinModule]) this.#modules.set(module.name, module);
    for (const realm of external) {
      for (const module of realm.modules) this.#modules.set(`${module.name}@${realm.name}`, qualify(module, realm));
    }
  }

  /** A copy in which `module` is added, or replaces the one of its name. */
  with(module: Module): TypeIndex {
    const copy = new TypeIndex([]);
    copy.#decls = this.#decls;
    for (const [key, known] of this.#modules) copy.#modules.set(key, known);
    if (module.name !== builtinModule.name) copy.#modules.set(module.name, module);
    return copy;
  }

  module(name: string, realm?: string): Module | undefined {
    return this.#modules.get(realm === undefined ? name : `${name}@${realm}`);
  }

  /** Types, verbs and topics share a module's names, and win over a setting, subscription or FSM of the same name. */
  decl(ref: Ref): Decl | undefined {
    const module = this.module(ref.module, ref.realm);
    if (!module) return undefined;
    let decls = this.#decls.get(module);
    if (!decls) {
      decls = new Map();
      for (const decl of module.decls) if ("visibility" in decl || !decls.has(decl.name)) decls.set(decl.name, decl);
      this.#decls.set(module, decls);
    }
    return decls.get(ref.name);
  }

  /** Follows aliases, and stops at any other type, a ref to data or to an enum included. */
  unalias(type: Type): Type {
    let current = type;
    for (let steps = 0; current.kind === "ref"; steps++) {
      const decl = this.decl(current.ref);
      if (decl?.kind !== "typealias") break;
      if (steps === maxAliasSteps) throw new UnresolvedType(`the alias ${refKey(current.ref)} stands for itself`);
      current = instantiate(decl, current.args).type;
    }
    return current;
  }

  /** Follows aliases and fills in type parameters. Throws on a ref that names no type. */
  resolve(type: Type): Shape {
    const target = this.unalias(type);
    if (target.kind !== "ref") return target;
    const decl = this.decl(target.ref);
    if (!decl || !isTypeDecl(decl) || decl.kind === "typealias")
      throw new UnresolvedType(`unknown type ${refKey(target.ref)}`);
    return instantiate(decl, target.args);
  }

  /** Takes off the optionals around `type`; aliases and generics can stack several. `nothing` is unset if it has none. */
  unwrapOptional(type: Type): { type: Type; nothing: Nothing | undefined } {
    let inner = this.unalias(type);
    let nothing: Nothing | undefined;
    for (let steps = 0; inner.kind === "optional"; steps++) {
      if (steps === maxAliasSteps) throw new UnresolvedType("an alias stands for an optional of itself");
      const held = inner.as ?? "undefined";
      nothing = nothing === undefined || nothing === held ? held : "nullish";
      inner = this.unalias(inner.type);
    }
    return { type: inner, nothing };
  }
}

function instantiate<D extends Decl>(decl: D, args: Type[] = []): D {
  const params = paramsOf(decl);
  if (params.length === 0) return decl;
  const fill = (type: Type): Type => (type.kind === "param" ? (args[params.indexOf(type.name)] ?? type) : type);
  return mapTypesOf(decl, (type) => mapType(type, fill));
}

/** A realm's schema names its own types without a realm, which from outside would name ours. */
function qualify(module: Module, { name: realm }: Realm): Module {
  const addRealm = (type: Type): Type =>
    type.kind === "ref" && type.ref.module !== builtinModule.name
      ? { ...type, ref: { ...type.ref, realm: type.ref.realm ?? realm } }
      : type;
  return { ...module, decls: module.decls.map((decl) => mapTypesOf(decl, (type) => mapType(type, addRealm))) };
}
