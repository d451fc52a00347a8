import type { Position } from "../diagnostic.ts";
import type { Decl, Enum, Field } from "../model.ts";
import { isIdentifier, isModuleName, isResourceName, quote, reservedModuleNames } from "../names.ts";
import { isNestedDeeper, maxSchemaNesting } from "../nesting.ts";
import { printLiteral } from "../text/print-type.ts";
import { isTypeDecl, paramsOf } from "../walk.ts";
import { location, repeats, type Scope } from "./scope.ts";

const maxNameLength = 256;

/** Names, duplicates, and what each data type and enum must satisfy by itself. */
export function checkDeclarations(scope: Scope): void {
  const { name, decls } = scope.module;
  if (reservedModuleNames.includes(name)) {
    scope.report(undefined, `the module name ${name} is reserved`, "choose another in ftl.toml");
  } else if (!isModuleName(name)) {
    scope.report(undefined, "this is not a module name", "use ASCII letters, digits, _ and -, and start with a letter");
  }

  // What other modules can import shares one set of names. Each other kind has its own.
  for (const [decl, first] of repeats(decls, (decl) => `${"visibility" in decl ? "" : decl.kind} ${decl.name}`)) {
    const other = `${first.kind} ${first.name}${location(first.pos)}`;
    scope.report(decl.pos, `${decl.kind} ${decl.name} has the same name as ${other}`, "rename one of them");
  }

  for (const decl of decls) {
    checkName(scope, decl);
    if (isNestedDeeper({ decls: [decl] }, maxSchemaNesting)) {
      const message = `the schema of ${decl.name} nests deeper than ${maxSchemaNesting} levels, which no node accepts`;
      scope.report(decl.pos, message, "make an interface of an inner part of its type");
    }
    for (const [param] of repeats(paramsOf(decl), (param) => param)) {
      scope.report(decl.pos, `${decl.name} has two type parameters named ${param}`);
    }
    if (decl.kind === "data") checkFields(scope, decl.name, decl.fields, decl.pos);
    if (decl.kind === "enum") checkEnum(scope, decl);
  }
}

function checkName(scope: Scope, decl: Decl): void {
  const inCode = decl.kind === "verb" || decl.kind === "agent" || isTypeDecl(decl);
  if (decl.name.length > maxNameLength || !(inCode ? isIdentifier(decl.name) : isResourceName(decl.name))) {
    const hint = `use at most ${maxNameLength} letters, digits${inCode ? " and _" : ", _ and -"}, and start with a letter`;
    scope.report(decl.pos, `${quote(decl.name)} is not a valid ${decl.kind} name`, hint);
  }
  for (const param of paramsOf(decl).filter((param) => !isIdentifier(param))) {
    scope.report(decl.pos, `${quote(param)} is not a valid name for a type parameter of ${decl.name}`);
  }
}

function checkFields(scope: Scope, owner: string, fields: Field[], pos: Position | undefined): void {
  // Either spelling is read, so an alias may not be another field's name either.
  const spellings = fields.flatMap((field) =>
    [...new Set([field.name, field.alias ?? field.name])].map((spelling) => ({ spelling, field })),
  );
  for (const [{ spelling, field }, first] of repeats(spellings, ({ spelling }) => spelling)) {
    const message =
      field.name === first.field.name
        ? `${owner} has two fields named ${field.name}`
        : `${owner}.${field.name} and ${owner}.${first.field.name} are both read from ${quote(spelling)}`;
    scope.report(field.pos ?? pos, message);
  }
  for (const field of fields.filter(({ alias }) => alias === "")) {
    scope.report(field.pos ?? pos, `${owner}.${field.name} has an empty alias`);
  }
}

function checkEnum(scope: Scope, decl: Enum): void {
  const variants: { name: string; pos?: Position; value?: string | number | boolean }[] = decl.variants;
  if (variants.length === 0) scope.report(decl.pos, `enum ${decl.name} has no variants`);
  for (const [variant] of repeats(variants, ({ name }) => name)) {
    scope.report(variant.pos ?? decl.pos, `${decl.name} has two variants named ${variant.name}`);
  }
  for (const [{ name, pos, value }, first] of repeats(variants, ({ value }) => value)) {
    if (value === undefined) continue;
    const both = `${decl.name}.${name} and ${decl.name}.${first.name}`;
    scope.report(pos ?? decl.pos, `${both} both have the value ${printLiteral(value)}`);
  }

  if (decl.style === "value") {
    const values = decl.variants.map(({ value }) => value);
    if (!values.every((value) => typeof value === "string") && !values.every(Number.isSafeInteger)) {
      scope.report(decl.pos, `the values of ${decl.name} must be all strings or all integers`);
    }
  }
  if (decl.style === "tagged") {
    const tag: Field = { name: decl.tag, type: { kind: "any" } };
    for (const { name, fields, pos } of decl.variants) {
      checkFields(scope, `${decl.name}.${name}`, [tag, ...fields], pos ?? decl.pos);
    }
  }
}
