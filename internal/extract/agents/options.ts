import ts from "typescript";
import type { Agent, AgentEndpoint } from "../../../schema/model.ts";
import { constantOf, optionsOf, originOf } from "../resource-calls.ts";
import type { Scope } from "../scope.ts";

const methodKeys = ["get", "post", "put", "delete", "patch", "head", "options", "connect", "trace"];

export function agentOptions(scope: Scope, call: ts.CallExpression): Pick<Agent, "visibility"> & Partial<Agent> {
  const options = new Options(scope, call.arguments[0]);
  return {
    visibility: options.flag("export") ? "export" : "private",
    mount: options.text("mount"),
    cors: options.texts("cors"),
    auth: options.flag("auth") || undefined,
    phantom: options.flag("phantomAgent") || options.flag("phantom") || undefined,
    webhookSuffix: options.text("webhookSuffix"),
  };
}

export function endpointOptions(scope: Scope, call: ts.CallExpression): AgentEndpoint | undefined {
  const options = new Options(scope, call.arguments[0]);
  const [key, second] = options.names.filter((name) => name === "custom" || methodKeys.includes(name));
  if (key === undefined) return scope.report(call, "the endpoint names no method", 'write @endpoint({ get: "/path" })');
  if (second) return scope.report(call, `the endpoint has both ${key} and ${second}`, "write one @endpoint for each");

  const custom = options.nested("custom");
  const method = custom ? custom.text("method") : key;
  const path = custom ? custom.text("path") : options.text(key);
  const headers = options.nested("headers");
  const bound = headers?.names.flatMap((name) => {
    const parameter = headers.text(name);
    return parameter === undefined ? [] : [[name, parameter] as const];
  });
  const rest = {
    headers: bound && Object.fromEntries(bound),
    cors: options.texts("cors"),
    auth: options.flag("auth"),
    errStatus: options.number("errStatus"),
  };
  return method === undefined || path === undefined ? undefined : { method: method.toUpperCase(), path, ...rest };
}

/** An object of options whose values the build has to know. One that it cannot is reported, and reads as absent. */
class Options {
  readonly #scope: Scope;
  readonly #nodes: Map<string, ts.Expression>;

  constructor(scope: Scope, argument: ts.Expression | undefined) {
    this.#scope = scope;
    this.#nodes = optionsOf(scope, argument);
  }

  get names(): string[] {
    return [...this.#nodes.keys()];
  }

  text(name: string): string | undefined {
    return this.#read(name, (node) => this.#text(node));
  }

  number(name: string): number | undefined {
    return this.#read(name, (node) => {
      const value = constantOf(this.#scope, node);
      return typeof value === "number" ? value : undefined;
    });
  }

  flag(name: string): boolean | undefined {
    return this.#read(name, (node) => {
      const { kind } = originOf(this.#scope, node);
      return kind === ts.SyntaxKind.TrueKeyword || (kind === ts.SyntaxKind.FalseKeyword ? false : undefined);
    });
  }

  texts(name: string): string[] | undefined {
    return this.#read(name, (node) => {
      const list = originOf(this.#scope, node);
      const items = ts.isArrayLiteralExpression(list) ? list.elements.map((item) => this.#text(item)) : undefined;
      return items?.every((item) => item !== undefined) ? items : undefined;
    });
  }

  nested(name: string): Options | undefined {
    return this.#read(name, (node) => new Options(this.#scope, originOf(this.#scope, node)));
  }

  #text(node: ts.Expression): string | undefined {
    const value = ts.isSpreadElement(node) ? undefined : constantOf(this.#scope, node);
    return typeof value === "string" ? value : undefined;
  }

  #read<Value>(name: string, value: (node: ts.Expression) => Value | undefined): Value | undefined {
    const node = this.#nodes.get(name);
    if (!node) return undefined;
    return value(node) ?? this.#scope.report(node, `${name} is not known at build time`, "write it as a literal");
  }
}
