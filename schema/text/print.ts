import type { Agent, Decl, Enum, Field, Module, Schema } from "../model.ts";
import { quote } from "../names.ts";
import { normalizeModule, normalizeSchema } from "../normalize.ts";
import { paramsOf } from "../walk.ts";
import { agentMetadata, type Metadata, methodMetadata, printRetry, verbMetadata } from "./print-metadata.ts";
import { printLiteral, printName, printRef, printType } from "./print-type.ts";

const visibilityPrefix = { private: "", export: "export ", realm: "export realm " };

/** The text form, ending in a newline. `parseSchema` reads it back. */
export function printSchema(schema: Schema): string {
  const lines = normalizeSchema(schema).realms.flatMap(({ name, external, modules }) =>
    block(`${external ? "external " : ""}realm ${printName(name)}`, modules.flatMap(moduleLines)),
  );
  return lines.map((line) => `${line}\n`).join("");
}

export function printModule(module: Module): string {
  return `${moduleLines(normalizeModule(module)).join("\n")}\n`;
}

function moduleLines(module: Module): string[] {
  const decls = module.decls.flatMap((decl) => documented(decl, declLines(decl)));
  return documented(module, block(`module ${printName(module.name)}`, decls));
}

function declLines(decl: Decl): string[] {
  const params = paramsOf(decl).map(printName).join(", ");
  const prefix = "visibility" in decl ? visibilityPrefix[decl.visibility] : "";
  const head = `${prefix}${decl.kind} ${printName(decl.name)}${params && `<${params}>`}`;
  switch (decl.kind) {
    case "config":
    case "secret":
      return withMetadata(`${head} ${printType(decl.type)}`, [decl.hasDefault && "default"]);
    case "database":
      return [head];
    case "topic":
      return withMetadata(`${head} ${printType(decl.event)}`, [
        decl.partitions !== 1 && `partitions ${decl.partitions}`,
      ]);
    case "subscription":
      return withMetadata(`${head} ${printRef(decl.topic)}`, [
        decl.from !== "latest" && `from ${decl.from}`,
        decl.deadLetter && `deadletter ${printRef(decl.deadLetter)}`,
      ]);
    case "fsm":
      return block(decl.retry ? `${head} +retry ${printRetry(decl.retry)}` : head, [
        ...decl.starts.map((state) => `start ${printName(state)}`),
        ...decl.transitions.map(({ from, to }) => `transition ${printName(from)} to ${printName(to)}`),
      ]);
    case "typealias":
      return [`${head} ${printType(decl.type)}`];
    case "data":
      return block(decl.strict ? `${head} +encoding strict` : head, decl.fields.flatMap(fieldLines));
    case "enum":
      return enumLines(head, decl);
    case "verb":
      return withMetadata(`${head}(${printType(decl.request)}) ${printType(decl.response)}`, verbMetadata(decl));
    case "agent":
      return agentLines(head, decl);
  }
}

function agentLines(head: string, agent: Agent): string[] {
  const methods = agent.methods.flatMap((method) => {
    const signature = signatureLines(
      `method ${printName(method.name)}`,
      method.params,
      ` ${printType(method.response)}`,
    );
    return documented(method, [...signature, ...metadataLines(methodMetadata(method))]);
  });
  const lines = [...signatureLines(head, agent.params, ""), ...metadataLines(agentMetadata(agent))];
  return lines.length === 1 ? block(lines.join(""), methods) : [...lines, ...block("", methods)];
}

/** On one line, unless a parameter has documentation, which needs lines of its own. */
function signatureLines(head: string, params: Field[], tail: string): string[] {
  const lines = params.flatMap(fieldLines);
  if (lines.length === params.length) return [`${head}(${lines.join(", ")})${tail}`];
  return [`${head}(`, ...lines.map((line) => `  ${line}${line.startsWith("//") ? "" : ","}`), `)${tail}`];
}

function enumLines(head: string, decl: Enum): string[] {
  const assignment = (variant: { name: string; value: string | number | boolean }): string =>
    `${printName(variant.name)} = ${printLiteral(variant.value)}`;
  switch (decl.style) {
    case "value":
      return block(
        `${head}: ${typeof decl.variants[0]?.value === "number" ? "Int" : "String"}`,
        decl.variants.flatMap((variant) => documented(variant, [assignment(variant)])),
      );
    case "type":
      return block(head, decl.variants.flatMap(fieldLines));
    case "tagged":
      return block(
        `${head} tag ${printName(decl.tag)}`,
        decl.variants.flatMap((variant) =>
          documented(variant, block(assignment(variant), variant.fields.flatMap(fieldLines))),
        ),
      );
  }
}

function fieldLines(field: Field): string[] {
  const alias = field.alias === undefined ? "" : ` +alias json ${quote(field.alias)}`;
  return documented(field, [`${printName(field.name)} ${printType(field.type)}${alias}`]);
}

function withMetadata(head: string, metadata: Metadata): string[] {
  return [head, ...metadataLines(metadata)];
}

function metadataLines(metadata: Metadata): string[] {
  return metadata.flatMap((entry) => (entry ? [`  +${entry}`] : []));
}

function documented({ doc }: { doc?: string }, lines: string[]): string[] {
  return [...(doc?.split("\n") ?? []).map((line) => `// ${line}`.trimEnd()), ...lines];
}

function block(head: string, body: string[]): string[] {
  const opening = head === "" ? "{" : `${head} {`;
  return body.length === 0 ? [`${opening}}`] : [opening, ...body.map((line) => `  ${line}`), "}"];
}
