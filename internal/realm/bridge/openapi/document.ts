import { relative } from "node:path";
import { quote } from "../../../../schema/names.ts";
import { Failure } from "../../../base/failure.ts";
import { readSource } from "../../../base/text-file.ts";
import { isTable, parseJson } from "../../../project/files/json.ts";
import { parseYaml } from "../../../project/files/yaml.ts";

/** Any object in the document. Real documents stray from the standard, so each key is checked where it is read. */
export type Node = Record<string, unknown>;

/** A part of the document that cannot be mapped. The operation that uses it is left out. */
export class Unmappable extends Error {}

export function nodeOf(value: unknown): Node {
  return isTable(value) ? value : {};
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** An OpenAPI 3.0 or 3.1 document, in JSON or YAML. */
export class OpenApiDocument {
  readonly root: Node;

  constructor(path: string) {
    const source = readSource(path, relative(".", path));
    if (!source) throw new Failure(`${path} does not exist`);
    this.root = nodeOf(/\.json$/i.test(path) ? parseJson(source) : parseYaml(source));
    const { openapi, swagger } = this.root;
    if (swagger !== undefined) throw new Failure(`${source.label} is Swagger 2`, "convert it to OpenAPI 3 first");
    // YAML reads an unquoted 3.0 as the number 3.
    if (!/^3(\.[01](\.|$)|$)/.test(String(openapi))) {
      const found = openapi === undefined ? "it has no openapi key" : `its version is ${quote(String(openapi))}`;
      throw new Failure(`${source.label} is not OpenAPI 3.0 or 3.1: ${found}`);
    }
  }

  /** Follows `$ref`s to the object that they name. */
  resolve(value: unknown): Node {
    const seen = new Set<string>();
    let node = nodeOf(value);
    while (typeof node.$ref === "string") {
      if (seen.has(node.$ref)) throw new Unmappable(`the $ref ${node.$ref} leads back to itself`);
      seen.add(node.$ref);
      node = this.#at(node.$ref);
    }
    return node;
  }

  #at(ref: string): Node {
    if (!ref.startsWith("#/")) throw new Unmappable(`the $ref ${ref} is in another file; bundle the document first`);
    let found: unknown = this.root;
    for (const part of ref.slice(2).split("/")) {
      const key = part.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
      const name = key.replaceAll("~1", "/").replaceAll("~0", "~");
      if (typeof found !== "object" || found === null || !Object.hasOwn(found, name))
        throw new Unmappable(`the $ref ${ref} names nothing`);
      found = (found as Node)[name];
    }
    return nodeOf(found);
  }
}
