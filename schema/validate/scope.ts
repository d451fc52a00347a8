import type { Diagnostic, Position } from "../diagnostic.ts";
import { type Decl, type Module, type Ref, refKey, type Type } from "../model.ts";
import { escapeControls } from "../names.ts";
import { readable } from "../readable.ts";
import { didYouMean } from "../suggest.ts";
import { type TypeIndex, UnresolvedType } from "../type-index.ts";
import { isTypeDecl } from "../walk.ts";

type Wanted = Decl["kind"] | "type";
type DeclOf<K extends Wanted> = Decl & { kind: K extends "type" ? "data" | "enum" | "typealias" : K };

/** Searching for a near miss is slow, and after this many errors no longer helps. */
const maxErrorsWithSuggestions = 50;

/** A module being checked: what it can see, and what has been found wrong with it. */
export class Scope {
  readonly diagnostics: Diagnostic[] = [];

  constructor(
    readonly module: Module,
    readonly index: TypeIndex,
  ) {}

  report(pos: Position | undefined, message: string, hint?: string): void {
    this.diagnostics.push(diagnostic(this.module, pos, message, hint));
  }

  /** Runs a check that looks into types. One that does not resolve has its own error, and would only cause more. */
  whereResolved(check: () => void): void {
    try {
      check();
    } catch (error) {
      if (!(error instanceof UnresolvedType)) throw error;
    }
  }

  owns(ref: Ref): boolean {
    return ref.module === this.module.name && ref.realm === undefined;
  }

  /** A ref as this module's author would write it. */
  show(ref: Ref): string {
    return this.owns(ref) ? ref.name : refKey(ref);
  }

  isUnit(type: Type): boolean {
    return this.index.unalias(type).kind === "unit";
  }

  /** The first reason why a value of one type might not be read as the other. */
  misfit(written: Type, reader: Type, strict = false): string | undefined {
    return readable({ type: written, index: this.index }, { type: reader, index: this.index }, { strict })[0];
  }

  /** The declaration that `user` names, or nothing after reporting that it is missing or not visible from here. */
  lookUp<K extends Wanted>(kind: K, ref: Ref, user: string, pos: Position | undefined): DeclOf<K> | undefined {
    const fits = (decl: Decl): decl is DeclOf<K> => (kind === "type" ? isTypeDecl(decl) : decl.kind === kind);
    const owner = this.index.module(ref.module, ref.realm);
    const named = this.index.decl(ref);
    const found = named && fits(named) ? named : named && owner?.decls.filter(fits).find((d) => d.name === ref.name);
    const subject = `${user} names the ${kind} ${this.show(ref)}`;

    if (!owner) {
      this.report(pos, `${subject}, but there is no module ${ref.module}${ref.realm ? ` in ${ref.realm}` : ""}`);
    } else if (!found) {
      const suggests = this.diagnostics.length < maxErrorsWithSuggestions && ref.name.length <= 64;
      const candidates = suggests ? owner.decls.filter(fits).map((decl) => decl.name) : [];
      const problem = named ? `which is declared as ${named.kind}` : `which ${owner.name} does not declare`;
      this.report(pos, `${subject}, ${problem}`, didYouMean(ref.name, candidates));
    } else if (this.owns(ref)) {
      return found;
    } else if (!("visibility" in found)) {
      this.report(pos, `${subject}, but a ${kind} is private to its module`);
    } else if (found.visibility === "private" || (ref.realm !== undefined && found.visibility !== "realm")) {
      const hint = ref.realm === undefined ? exportHint(found, "export") : undefined;
      this.report(pos, `${subject}, which ${owner.name} does not export`, hint);
    } else {
      return found;
    }
    return undefined;
  }
}

/** With no position, as in an uploaded schema, the module is the only place that can be named. */
export function diagnostic(module: Module, pos: Position | undefined, message: string, hint?: string): Diagnostic {
  return {
    message: escapeControls(pos ? message : `${module.name}: ${message}`),
    ...(pos && { pos }),
    ...(hint && { hint: escapeControls(hint) }),
  };
}

export function exportHint(decl: Decl, word: "export" | "export:realm"): string {
  if (decl.kind === "agent") return `write @agent({ export: true }) above ${decl.name}${location(decl.pos)}`;
  const directive = decl.kind === "topic" ? "//ftl:export" : `//ftl:${decl.kind} ${word}`;
  return `add ${directive} above ${decl.name}${location(decl.pos)}`;
}

export function location(pos: Position | undefined): string {
  return pos ? ` (${pos.file}:${pos.line})` : "";
}

/** Each item whose key an earlier one has, with that earlier one. */
export function repeats<T>(items: T[], key: (item: T) => unknown): [repeat: T, first: T][] {
  const firsts = new Map<unknown, T>();
  return items.flatMap((item): [T, T][] => {
    const first = firsts.get(key(item));
    if (first !== undefined) return [[item, first]];
    firsts.set(key(item), item);
    return [];
  });
}
