import type { Decl, Field, Module, Type } from "../../schema/model.ts";
import { isIdentifier } from "../../schema/names.ts";
import { paramsOf, refsOf } from "../../schema/walk.ts";

const reservedWords = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield`.split(/\s+/),
);

/** The declarations of "ftl/<module>". `module` holds only its exports. */
export function stubOf(module: Module): string {
  const others = new Set(module.decls.flatMap(refsOf).map((ref) => ref.module));
  others.delete(module.name);
  others.delete("builtin");
  const printer = new StubPrinter(module);
  return [
    `// The exports of the module ${module.name}. Every build writes this file anew.`,
    'import type * as $ftl from "ftl";',
    ...[...others].sort().map((other) => `import type * as ${namespaceOf(other)} from "ftl/${other}";`),
    ...module.decls.map((decl) => `\n${comment(decl.doc, "")}${printer.decl(decl)}`),
    "\nexport {};\n",
  ].join("\n");
}

class StubPrinter {
  readonly #module: Module;

  constructor(module: Module) {
    this.#module = module;
  }

  decl(decl: Decl): string {
    const params = paramsOf(decl);
    const head = decl.name + (params.length > 0 ? `<${params.join(", ")}>` : "");
    switch (decl.kind) {
      case "data":
        return `export interface ${head} ${this.#object(decl.fields, "")}`;
      case "typealias":
        return `export type ${head} = ${this.#type(decl.type)};`;
      case "enum":
        return this.#enum(decl, head);
      case "topic":
        return exportedValue(decl.name, (name) => `const ${name}: $ftl.TopicRef<${this.#type(decl.event)}>;`);
      case "verb": {
        const optional = decl.request.kind === "optional" && decl.request.as !== "null";
        const request =
          decl.request.kind === "unit" ? "" : `request${optional ? "?" : ""}: ${this.#type(decl.request)}`;
        const response = `${this.#global("Promise")}<${this.#orVoid(decl.response)}>`;
        return exportedValue(decl.name, (name) => `function ${name}(${request}): ${response};`);
      }
      default:
        throw new Error(`a ${decl.kind} cannot be exported`);
    }
  }

  #enum(decl: Extract<Decl, { kind: "enum" }>, head: string): string {
    switch (decl.style) {
      case "value": {
        const values = decl.variants.map(({ value }) => JSON.stringify(value));
        const members = decl.variants.map(
          ({ name, doc }, at) => `${comment(doc, "  ")}  readonly ${key(name)}: ${values[at]};\n`,
        );
        return `export type ${head} = ${values.join(" | ")};\nexport declare const ${head}: {\n${members.join("")}};`;
      }
      case "type": {
        const members = decl.variants.map(
          ({ name, doc, type }) => `${comment(doc, "  ")}  ${key(name)}: ${this.#type(type)};\n`,
        );
        return `export type ${head} = $ftl.OneOf<{\n${members.join("")}}>;`;
      }
      case "tagged": {
        const variants = decl.variants.map(({ value, fields, doc }) => {
          const tag = `    ${key(decl.tag)}: ${JSON.stringify(value)};\n`;
          return `\n${comment(doc, "  ")}  | ${this.#object(fields, "  ", tag)}`;
        });
        return `export type ${head} =${variants.join("")};`;
      }
    }
  }

  #object(fields: Field[], indent: string, first = ""): string {
    const lines = fields.map(({ name, type, doc }) => {
      const optional = type.kind === "optional" && type.as !== "null";
      return `${comment(doc, `${indent}  `)}${indent}  ${key(name)}${optional ? "?" : ""}: ${this.#type(type)};\n`;
    });
    return `{\n${first}${lines.join("")}${indent}}`;
  }

  #type(type: Type): string {
    switch (type.kind) {
      case "int":
        return type.as ?? "$ftl.Int";
      case "float":
        return "number";
      case "string":
        return "string";
      case "bool":
        return "boolean";
      case "bytes":
        return this.#global("Uint8Array");
      case "time":
        return this.#global("Date");
      case "any":
        return "unknown";
      case "unit":
        return "$ftl.Unit";
      case "array":
        return type.element.kind === "optional" ? `(${this.#type(type.element)})[]` : `${this.#type(type.element)}[]`;
      case "map":
        return `${this.#global(type.as ?? "Record")}<${this.#type(type.key)}, ${this.#type(type.value)}>`;
      case "optional":
        return `${this.#type(type.type)} | ${{ null: "null", nullish: "null | undefined", none: "undefined" }[type.as ?? "none"]}`;
      case "param":
        return type.name;
      case "verb":
        return `$ftl.VerbRef<${this.#orVoid(type.request)}, ${this.#orVoid(type.response)}>`;
      case "ref": {
        const { module, name } = type.ref;
        const args = type.args ? `<${type.args.map((arg) => this.#type(arg)).join(", ")}>` : "";
        return `${module === this.#module.name ? "" : `${namespaceOf(module)}.`}${name}${args}`;
      }
    }
  }

  #orVoid(type: Type): string {
    return type.kind === "unit" ? "void" : this.#type(type);
  }

  /** The module may have a `Record` or a `Date` of its own. */
  #global(name: string): string {
    return this.#module.decls.some((decl) => decl.name === name) ? `globalThis.${name}` : name;
  }
}

function exportedValue(name: string, declaration: (local: string) => string): string {
  if (isIdentifier(name) && !reservedWords.has(name)) return `export declare ${declaration(name)}`;
  const local = `$$${name.replaceAll("-", "$$$$")}`;
  return `declare ${declaration(local)}\nexport { ${local} as ${key(name)} };`;
}

function namespaceOf(module: string): string {
  return module === "builtin" ? "$ftl" : `$${module.replaceAll("-", "$")}`;
}

function key(name: string): string {
  return isIdentifier(name) ? name : JSON.stringify(name);
}

function comment(doc: string | undefined, indent: string): string {
  if (doc === undefined) return "";
  const lines = doc.replaceAll("*/", "*\\/").split("\n");
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join("\n")}\n${indent} */\n`;
}
