import ts from "typescript";
import { builtinModule } from "../../../schema/builtin.ts";
import type { Type } from "../../../schema/model.ts";
import type { Directives } from "../directives.ts";
import { sdkPart } from "../platform.ts";
import type { Scope } from "../scope.ts";
import { binaryType, builtin, resultType } from "./http-builtins.ts";
import { isNothing, membersOf, scalarOf } from "./scalars.ts";
import { dataProperties, type Shape, shapeOf } from "./shapes.ts";
import { type Site, within } from "./site.ts";
import { TypeDeclarations } from "./type-declarations.ts";
import { type NamedType, TypeNames } from "./type-names.ts";
import { writtenArguments } from "./written.ts";

const maxDepth = 48;

/** Turns the checker's types into the schema's, declaring what they need on the way. */
export class TypeMapper {
  readonly scope: Scope;
  readonly directives: Directives;
  readonly names: TypeNames;
  readonly declarations: TypeDeclarations;
  /** Set once a type is too deep, and so may have no end. Going on could take exponential time, and the build has failed anyway. */
  #bottomless = false;

  constructor(scope: Scope, directives: Directives) {
    this.scope = scope;
    this.directives = directives;
    this.names = new TypeNames(scope, directives);
    this.declarations = new TypeDeclarations(this);
  }

  map(type: ts.Type, site: Site): Type {
    if (site.depth > maxDepth && !this.#bottomless) {
      const message = `${site.path.slice(0, 60)}… nests deeper than ${maxDepth} levels`;
      const hint = "make an interface of an inner part; a recursive one must name itself with the same arguments";
      this.scope.report(site.at, message, hint);
      this.#bottomless = true;
    }
    if (this.#bottomless) return { kind: "any" };
    if (type.flags & ts.TypeFlags.Never) return { kind: "unit" };

    const members = membersOf(type);
    const present = members.filter((member) => !isNothing(member));
    if (present.length === members.length) return this.#present(type, present, site);
    const alias = this.names.written(members, site);
    if (alias) return this.#ref(alias, site);
    const nothing = members.filter(isNothing);
    const nulls = nothing.filter(({ flags }) => flags & ts.TypeFlags.Null).length;
    if (present.length === 0 && nulls === 0) return { kind: "unit" };
    const inner: Type = present.length === 0 ? { kind: "unit" } : this.#present(type, present, site);
    if (inner.kind === "any" && nulls === nothing.length) return inner;
    if (nulls === 0) return { kind: "optional", type: inner };
    return { kind: "optional", type: inner, as: nulls === nothing.length ? "null" : "nullish" };
  }

  #present(whole: ts.Type, members: readonly ts.Type[], site: Site): Type {
    const alias = this.names.written(members, site);
    if (alias) return this.#ref(alias, site);
    const shape = shapeOf(this.scope, whole, members);
    switch (shape.kind) {
      case "scalar":
        return scalarOf(this.scope.checker, members) as Type;
      case "json":
        return { kind: "any" };
      case "array":
      case "map":
      case "verb":
        return this.#container(shape, site);
      case "result":
        return resultType(this, members, site);
      case "binary":
        return binaryType(this, shape.type);
      case "refused":
        return this.refuse(whole.getNonNullableType(), site, shape.hint);
      default: {
        const named = this.names.of(whole, members, site);
        if (named) return this.#ref(named, site);
        if (shape.kind === "data" && dataProperties(shape.type).length === 0) return builtin("Empty");
        return this.declarations.inline(whole, members, shape, site);
      }
    }
  }

  refuse(type: ts.Type, site: Site, hint: string): Type {
    const shown = this.scope.checker.typeToString(type);
    this.scope.report(site.at, `${site.path} has the type ${shown}, which cannot travel`, hint);
    return { kind: "any" };
  }

  #container(shape: Extract<Shape, { kind: "array" | "map" | "verb" }>, site: Site): Type {
    const [first, second] = writtenArguments(this.scope, site.written);
    if (shape.kind === "array") {
      // The type of `[]`, which says nothing about elements.
      if (shape.element.flags & ts.TypeFlags.Never) return { kind: "array", element: { kind: "any" } };
      return {
        kind: "array",
        element: this.map(shape.element, within(site, { name: "Item", path: "[]", written: first })),
      };
    }
    if (shape.kind === "verb") {
      const request = this.map(shape.request, within(site, { name: "Request", path: ".request", written: first }));
      const response = this.map(shape.response, within(site, { name: "Response", path: ".response", written: second }));
      return { kind: "verb", request, response };
    }
    const key = this.map(shape.key, within(site, { name: "Key", path: "{key}", written: first }));
    const value = this.map(shape.value, within(site, { name: "Value", path: "{}", written: second }));
    return { kind: "map", key: key.kind === "float" ? { kind: "int" } : key, value, ...(shape.as && { as: shape.as }) };
  }

  #ref({ symbol, args: given }: NamedType, site: Site): Type {
    const written = writtenArguments(this.scope, site.written);
    const isBuiltin =
      !!sdkPart(symbol.declarations?.[0]) && builtinModule.decls.some(({ name }) => name === symbol.name);
    const parameters = (symbol.declarations?.[0] as ts.InterfaceDeclaration | undefined)?.typeParameters;
    const args = given.map((arg, index) => {
      const parameter = parameters?.[index]?.name.text ?? "";
      const step = isBuiltin ? { name: parameter, path: `.${parameter.toLowerCase()}` } : { path: `<${parameter}>` };
      const name = given.length === 1 ? "Item" : parameter;
      return this.map(arg, within(site, { name, ...step, written: written[index] }));
    });
    if (isBuiltin) return builtin(symbol.name, args);
    const ref = this.scope.imported(symbol) ?? this.declarations.named(symbol, site);
    return { kind: "ref", ref, ...(args.length > 0 && { args }) };
  }
}
