import ts from "typescript";
import type { Data, Enum, Ref, Type, TypeAlias, TypeDecl } from "../../../schema/model.ts";
import { typesOf, visitType } from "../../../schema/walk.ts";
import { taggedVariants, typeVariants, valueVariants } from "./enums.ts";
import { fieldsOf } from "./fields.ts";
import { typeParametersOf } from "./parametric.ts";
import { isNothing, membersOf } from "./scalars.ts";
import { type DeclaredShape, isDeclared, shapeOf } from "./shapes.ts";
import { rootSite, type Site } from "./site.ts";
import type { TypeMapper } from "./type-mapper.ts";
import type { TypeDirective } from "./type-names.ts";

type Body<Decl> = Decl extends TypeDecl ? Omit<Decl, "name" | "visibility"> : never;

/** A type of the module. Its name is a wish until all are known, and every use shares the one `ref`. */
export interface DraftType {
  ref: Ref;
  /** Absent while its parts are being mapped. */
  body?: Body<TypeDecl>;
  /** Where the source declares it. An inline type has none. */
  node?: ts.Declaration;
  at: ts.Node;
  directive?: TypeDirective;
}

/** The data types, enums and aliases that the module declares. */
export class TypeDeclarations {
  readonly drafts: DraftType[] = [];
  readonly #types: TypeMapper;
  readonly #bySymbol = new Map<ts.Symbol, Ref>();

  constructor(types: TypeMapper) {
    this.#types = types;
  }

  named(symbol: ts.Symbol, use: Site): Ref {
    const known = this.#bySymbol.get(symbol);
    if (known) return known;
    const { scope, names, directives } = this.#types;
    const declarations = symbol.declarations ?? [];
    // A Zod schema and its type often share a name, and so a symbol.
    const node = declarations.find((node) => !ts.isVariableDeclaration(node) && !ts.isFunctionDeclaration(node));
    const name = (node && ts.getNameOfDeclaration(node)?.getText()) ?? use.name;
    const ours = node !== undefined && scope.isUserCode(node);
    const [directive, second] = names.directivesOf(symbol);
    if (second) scope.report(second.pos, `${name} already has //ftl:${directive?.name}`, "remove one");
    const draft: DraftType = { ref: { module: scope.module, name }, at: ours ? node : use.at };
    Object.assign(draft, node && { node }, directive && { directive });
    this.#bySymbol.set(symbol, draft.ref);
    this.drafts.push(draft);

    const written = node && ts.isTypeAliasDeclaration(node) ? node.type : undefined;
    const site = { ...rootSite(name, ours ? name : use.path, draft.at, written), defining: symbol };
    const body = this.#namedBody(scope.checker.getDeclaredTypeOfSymbol(symbol), site, directive);
    const params = typeParametersOf(symbol);
    const encoding = declarations.flatMap((node) => directives.all(node, "encoding"))[0];
    if (encoding && body.kind !== "data") {
      scope.report(encoding.pos, `//ftl:encoding is for object types, and ${name} is not one`, "put it on the verb");
    }
    const strict = body.kind === "data" && encoding?.value === "strict";
    draft.body = Object.assign(body, params.length > 0 && { params }, strict && { strict }, scope.doc(symbol));
    return draft.ref;
  }

  inline(whole: ts.Type, members: readonly ts.Type[], shape: DeclaredShape, site: Site): Type {
    const identity = members.length === 1 ? (members[0] as ts.Type) : whole.getNonNullableType();
    // Two fields with the same literals are still two enums; only objects can recurse and so need to be recognised.
    const known = shape.kind === "values" ? undefined : site.inline.get(identity);
    if (known) return known;
    const draft: DraftType = { ref: { module: this.#types.scope.module, name: site.name }, at: site.at };
    const use: Type = { kind: "ref", ref: draft.ref };
    site.inline.set(identity, use);
    this.drafts.push(draft);
    const body = this.#body(members, shape, site);
    const used = new Set<string>();
    for (const part of typesOf({ ...body, name: site.name, visibility: "private" })) {
      visitType(part, (type) => type.kind === "param" && used.add(type.name));
    }
    const params = [...used];
    if (params.length > 0) use.args = params.map((name) => ({ kind: "param", name }));
    draft.body = Object.assign(body, params.length > 0 && { params });
    return use;
  }

  #namedBody(type: ts.Type, site: Site, directive: TypeDirective | undefined): Body<TypeDecl> {
    const { scope } = this.#types;
    const members = membersOf(type);
    const shape = shapeOf(scope, type, members);
    const isAlias = site.written !== undefined;
    if (isDeclared(shape) && !members.some(isNothing) && (directive?.name !== "typealias" || !isAlias)) {
      const fitting = shape.kind === "data" ? "data" : "enum";
      if (directive && directive.name !== fitting) this.#misdeclared(directive, fitting, site);
      return this.#body(members, shape, site);
    }
    const reported = scope.diagnostics.length;
    const alias: Body<TypeAlias> = {
      kind: "typealias",
      type: this.#types.map(type, { ...site, name: `${site.name}Value` }),
    };
    const unresolved = type.flags & ts.TypeFlags.Any || scope.diagnostics.length > reported;
    if (directive && directive.name !== "typealias" && !unresolved) this.#misdeclared(directive, "typealias", site);
    return alias;
  }

  #misdeclared({ name, pos }: TypeDirective, fitting: string, site: Site): void {
    const needs = { data: "an object type", enum: "an enum or a union", typealias: "declared with `type`" }[name];
    this.#types.scope.report(pos, `${name}: ${site.path} is not ${needs}`, `did you mean //ftl:${fitting}?`);
  }

  #body(members: readonly ts.Type[], shape: DeclaredShape, site: Site): Body<Data | Enum> {
    const types = this.#types;
    switch (shape.kind) {
      case "data":
        return { kind: "data", fields: fieldsOf(types, shape.type, site) };
      case "values":
        return { kind: "enum", style: "value", variants: valueVariants(types.scope, members) };
      case "oneOf":
        return { kind: "enum", style: "type", variants: typeVariants(types, members, site) };
      case "tagged":
        return {
          kind: "enum",
          style: "tagged",
          tag: shape.tag,
          variants: taggedVariants(types, members, shape.tag, site),
        };
    }
  }
}
