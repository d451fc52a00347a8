import ts from "typescript";
import type { Directive, Directives } from "../directives.ts";
import { sdkPart } from "../platform.ts";
import type { Scope } from "../scope.ts";
import { isParametric, typeParametersOf } from "./parametric.ts";
import { membersOf, sameMembers } from "./scalars.ts";
import type { Site } from "./site.ts";
import { aliasTarget, core, referencedSymbol } from "./written.ts";

export type TypeDirective = Directive<"data" | "enum" | "typealias">;

export interface NamedType {
  symbol: ts.Symbol;
  args: readonly ts.Type[];
}

/** Finds the declaration that gives a type its name. */
export class TypeNames {
  readonly #scope: Scope;
  readonly #directives: Directives;
  /** The user's aliases and enums. The checker does not link `z.infer<…>` or `Status | undefined` back to them. */
  readonly #declared: { symbol: ts.Symbol; members: readonly ts.Type[] }[] = [];
  readonly #parametric = new Map<ts.Symbol, boolean>();

  constructor(scope: Scope, directives: Directives) {
    this.#scope = scope;
    this.#directives = directives;
    for (const node of scope.files.flatMap((file) => [...file.statements])) {
      const names = ts.isEnumDeclaration(node) || (ts.isTypeAliasDeclaration(node) && !node.typeParameters);
      const symbol = names ? scope.symbolAt(node.name) : undefined;
      if (symbol) this.#declared.push({ symbol, members: membersOf(scope.checker.getDeclaredTypeOfSymbol(symbol)) });
    }
    this.#declared.sort((a, b) => Number(this.#isMarked(b.symbol)) - Number(this.#isMarked(a.symbol)));
  }

  directivesOf(symbol: ts.Symbol): TypeDirective[] {
    const names = ["data", "enum", "typealias"] as const;
    return (symbol.declarations ?? []).flatMap((node) => names.flatMap((name) => this.#directives.all(node, name)));
  }

  /** The alias that the source names at `site`, if a directive or another module declares it and it fits. */
  written(members: readonly ts.Type[], site: Site): NamedType | undefined {
    const { checker } = this.#scope;
    const seen = new Set<ts.Node>();
    for (let node = core(site.written); node && !seen.has(node); node = aliasTarget(this.#scope, node)) {
      seen.add(node);
      const symbol = referencedSymbol(this.#scope, node);
      if (!symbol || !(symbol.flags & ts.SymbolFlags.TypeAlias) || symbol === site.defining) return undefined;
      if (!this.#scope.imported(symbol) && !this.#isMarked(symbol)) continue;
      if (!sameMembers(membersOf(checker.getTypeFromTypeNode(node)), members)) return undefined;
      const args = (node as ts.NodeWithTypeArguments).typeArguments ?? [];
      const complete = args.length === typeParametersOf(symbol).length && this.isParametric(symbol);
      return complete ? { symbol, args: args.map((arg) => checker.getTypeFromTypeNode(arg)) } : undefined;
    }
    return undefined;
  }

  /** The name of the object or enum whose values are `members`. `whole` may also admit null and undefined. */
  of(whole: ts.Type, members: readonly ts.Type[], site: Site): NamedType | undefined {
    const { checker } = this.#scope;
    const node = core(site.written);
    const candidates = [node && checker.getTypeFromTypeNode(node), whole.getNonNullableType(), members[0]];
    for (const type of candidates) {
      const named = type && sameMembers(membersOf(type), members) ? this.#ownName(type) : undefined;
      if (named && named.symbol !== site.defining) return named;
    }
    const [only] = members;
    const parent = only?.symbol?.valueDeclaration?.parent;
    const enumSymbol = parent && ts.isEnumDeclaration(parent) ? this.#scope.symbolAt(parent.name) : undefined;
    if (enumSymbol && sameMembers(membersOf(checker.getDeclaredTypeOfSymbol(enumSymbol)), members)) {
      return { symbol: enumSymbol, args: [] };
    }
    const fitting = this.#declared.filter(
      ({ symbol, members: declared }) => symbol !== site.defining && sameMembers(declared, members),
    );
    const written = referencedSymbol(this.#scope, node);
    // One literal, such as "pending", is the same type wherever it is written: only the source can tie it to an alias.
    const guess = members.length === 1 && only?.isLiteral() ? undefined : fitting[0];
    const symbol = (fitting.find(({ symbol }) => symbol === written) ?? guess)?.symbol;
    return symbol && { symbol, args: [] };
  }

  isParametric(symbol: ts.Symbol): boolean {
    const known = this.#parametric.get(symbol) ?? isParametric(this.#scope, symbol);
    this.#parametric.set(symbol, known);
    return known;
  }

  #isMarked(symbol: ts.Symbol): boolean {
    return (symbol.declarations ?? []).some((node) => this.#directives.on(node).length > 0);
  }

  #ownName(type: ts.Type): NamedType | undefined {
    const { symbol, aliasSymbol } = type;
    if (symbol && symbol.flags & ts.SymbolFlags.Enum) return { symbol, args: [] };
    if (symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class)) {
      const count = typeParametersOf(symbol).length;
      const args = count === 0 ? [] : this.#scope.checker.getTypeArguments(type as ts.TypeReference).slice(0, count);
      if (count === 0 || this.isParametric(symbol)) return { symbol, args };
    }
    if (!aliasSymbol || sdkPart(aliasSymbol.declarations?.[0])) return undefined;
    const args = type.aliasTypeArguments ?? [];
    return args.length === 0 || this.isParametric(aliasSymbol) ? { symbol: aliasSymbol, args } : undefined;
  }
}
