import { builtinArgs } from "../../schema/builtin.ts";
import { docComment } from "../../schema/doc-comment.ts";
import type { Agent, Decl, Enum, Field, Module, Ref, Type } from "../../schema/model.ts";
import { isIdentifier, quote } from "../../schema/names.ts";
import { printLiteral } from "../../schema/text/print-type.ts";
import { topicAliases } from "../../schema/topic-aliases.ts";
import { paramsOf } from "../../schema/walk.ts";
import { importName, localName } from "../extract/stub-names.ts";

/** Type parameters may not hide these, nor the module's declarations. */
const globals = ["Date", "Map", "Promise", "Record", "Uint8Array"] as const;

/**
 * The declarations of "ftl/<module>" or "ftl/@<realm>/<module>". `module` holds only its exports, and is valid.
 * It may come from a stranger, so no name or doc is written as it is.
 */
export function stubOf(module: Module, realm?: string): string {
  const printer = new StubPrinter(module, realm);
  const decls = module.decls.map((decl) => `\n${docComment(decl.doc)}${printer.decl(decl)}`);
  const imports = [...printer.imports].sort(([a], [b]) => (a < b ? -1 : 1));
  return [
    `// The exports of the module ${importName({ module: module.name, realm })}. Every build writes this file anew.`,
    'import type * as $ftl from "ftl";',
    ...imports.map(([name, namespace]) => `import type * as ${namespace} from ${quote(`ftl/${name}`)};`),
    ...decls,
    ...[...topicAliases(module)].map(([alias, { name }]) => `export { ${localName(name)} as ${key(alias)} };`),
    "\nexport {};\n",
  ].join("\n");
}

class StubPrinter {
  /** The namespace of each module that has been named, by its import name. */
  readonly imports = new Map<string, string>();
  readonly #module: Module;
  readonly #realm: string | undefined;
  readonly #names: Set<string>;

  constructor(module: Module, realm: string | undefined) {
    this.#module = module;
    this.#realm = realm;
    this.#names = new Set(module.decls.map(({ name }) => name));
  }

  decl(decl: Decl): string {
    const local = localName(decl.name);
    const params = paramsOf(decl).map((param) => this.#param(param));
    const statements = this.#statements(decl, local + (params.length > 0 ? `<${params.join(", ")}>` : ""));
    if (local === decl.name) return statements.map((statement) => `export ${statement}`).join("\n");
    return [...statements, `export { ${local} as ${key(decl.name)} };`].join("\n");
  }

  #statements(decl: Decl, head: string): string[] {
    switch (decl.kind) {
      case "data":
        return [`interface ${head} ${this.#object(decl.fields, "")}`];
      case "typealias":
        return [`type ${head} = ${this.#type(decl.type)};`];
      case "enum":
        return this.#enum(decl, head);
      case "topic":
        return [`declare const ${head}: $ftl.TopicRef<${this.#type(decl.event)}>;`];
      case "verb": {
        const request = decl.request.kind === "unit" ? [] : [{ name: "request", type: decl.request }];
        const response = `${this.#global("Promise")}<${this.#orVoid(decl.response)}>`;
        return [`declare function ${head}(${this.#parameters(request)}): ${response};`];
      }
      case "agent":
        return [this.#agent(decl, head)];
      default:
        throw new Error(`a ${decl.kind} cannot be exported`);
    }
  }

  #agent({ params, methods }: Agent, name: string): string {
    const members = methods.map((method) => {
      const client = `$ftl.AgentMethodClient<[${this.#parameters(method.params.filter(isSentByCaller))}], ${this.#orVoid(method.response)}>`;
      return `${docComment(method.doc, "  ")}  readonly ${key(method.name)}: ${client};\n`;
    });
    const get = `  static get(${this.#parameters(params)}): ${name};\n`;
    return `declare class ${name} {\n  private constructor();\n${get}${members.join("")}}`;
  }

  #parameters(params: Field[]): string {
    const lastRequired = params.findLastIndex(({ type }) => !mayBeLeftOut(type));
    return params
      .map(({ name, type }, at) => `${localName(name)}${at > lastRequired ? "?" : ""}: ${this.#type(type)}`)
      .join(", ");
  }

  #enum(decl: Enum, head: string): string[] {
    switch (decl.style) {
      case "value": {
        const values = decl.variants.map(({ value }) => printLiteral(value));
        const members = decl.variants.map(
          ({ name, doc }, at) => `${docComment(doc, "  ")}  readonly ${key(name)}: ${values[at]};\n`,
        );
        return [`type ${head} = ${values.join(" | ")};`, `declare const ${head}: {\n${members.join("")}};`];
      }
      case "type": {
        const members = decl.variants.map(
          ({ name, doc, type }) => `${docComment(doc, "  ")}  ${key(name)}: ${this.#type(type)};\n`,
        );
        return [`type ${head} = $ftl.OneOf<{\n${members.join("")}}>;`];
      }
      case "tagged": {
        const variants = decl.variants.map(({ value, fields, doc }) => {
          const tag = `    ${key(decl.tag)}: ${printLiteral(value)};\n`;
          return `\n${docComment(doc, "  ")}  | ${this.#object(fields, "  ", tag)}`;
        });
        return [`type ${head} =${variants.join("")};`];
      }
    }
  }

  #object(fields: Field[], indent: string, first = ""): string {
    const lines = fields.map(({ name, type, doc }) => {
      return `${docComment(doc, `${indent}  `)}${indent}  ${key(name)}${mayBeLeftOut(type) ? "?" : ""}: ${this.#type(type)};\n`;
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
        return this.#param(type.name);
      case "verb":
        return `$ftl.VerbRef<${this.#orVoid(type.request)}, ${this.#orVoid(type.response)}>`;
      case "ref": {
        const mimeTypes = type.mimeTypes && [`[${type.mimeTypes.map(quote).join(", ")}]`];
        const args =
          mimeTypes ?? type.args?.map((arg) => (builtinArgs(type, "Result") ? this.#orVoid(arg) : this.#type(arg)));
        return this.#ref(type.ref) + (args ? `<${args.join(", ")}>` : "");
      }
    }
  }

  #ref({ module, name, realm = this.#realm }: Ref): string {
    if (module === "builtin") return `$ftl.${name}`;
    if (module === this.#module.name && realm === this.#realm) return localName(name);
    const imported = importName({ module, realm });
    const namespace = `$${imported.replace(/\W/g, (char) => `$${"-@/".indexOf(char)}`)}`.replace("$$", "$");
    this.imports.set(imported, namespace);
    return `${namespace}.${name}`;
  }

  #param(name: string): string {
    const hides = this.#names.has(name) || globals.some((global) => global === name);
    return hides ? `$9${name}` : localName(name);
  }

  #orVoid(type: Type): string {
    return type.kind === "unit" ? "void" : this.#type(type);
  }

  /** The module may have a `Record` or a `Date` of its own. */
  #global(name: (typeof globals)[number]): string {
    return this.#names.has(name) ? `globalThis.${name}` : name;
  }
}

function mayBeLeftOut(type: Type): boolean {
  return type.kind === "optional" && type.as !== "null";
}

function isSentByCaller({ type }: Field): boolean {
  return !builtinArgs(type.kind === "optional" ? type.type : type, "Principal");
}

function key(name: string): string {
  return isIdentifier(name) ? name : quote(name);
}
