import type { Decl, Field, Type } from "../../../../schema/model.ts";
import type { Unmapped } from "../bridge.ts";
import { bridgedTypeName, Names } from "../naming.ts";
import { listOf, type Node, nodeOf, type OpenApiDocument, textOf, Unmappable } from "./document.ts";
import { allowsNull, choicesIn, type ObjectForm, objectForm, taggedForm, typesIn, valuesIn } from "./schema-forms.ts";

const any: Type = { kind: "any" };
const maxDepth = 40;

/** Turns JSON Schemas into the types of one module. What has no exact type becomes Any, and is listed. */
export class SchemaTypes {
  readonly decls: Decl[] = [];
  readonly names = new Names();
  readonly #mapped = new Map<Node, Type>();
  /** Schemas that are being mapped and have no declaration to refer back to. */
  #open = new Set<Node>();

  constructor(
    private readonly module: string,
    private readonly document: OpenApiDocument,
    private readonly unmapped: Unmapped[],
  ) {}

  /** `name` is for a type that the schema needs declared and does not name itself. */
  typeOf(schema: unknown, name: string, required = true): Type {
    let [type, nullable] = [any, false];
    try {
      const node = this.document.resolve(schema);
      nullable = allowsNull(node) || allowsNull(nodeOf(schema));
      const component = textOf(nodeOf(schema).$ref)?.split("/").at(-1);
      type = this.#mapped.get(node) ?? this.#enter(node, component ? bridgedTypeName(component) : name);
    } catch (error) {
      if (!(error instanceof Unmappable)) throw error;
      this.unmapped.push({ what: name, why: `${error.message}, so it is Any` });
    }
    if (type.kind === "optional") [type, nullable] = [type.type, true];
    if (nullable && type.kind !== "any") return { kind: "optional", type, as: required ? "null" : "nullish" };
    return required ? type : { kind: "optional", type };
  }

  /** Declares a type. It can refer to itself, since `source` stands for it before `body` runs. */
  declare(
    wanted: string,
    source: Node,
    body: (head: { name: string; doc?: string; visibility: "realm" }) => Decl,
  ): Type {
    const name = this.names.take(wanted.slice(-200).replace(/^\P{L}/u, "_"));
    const type: Type = { kind: "ref", ref: { module: this.module, name } };
    this.#mapped.set(source, type);
    const outer = this.#open;
    this.#open = new Set();
    this.decls.push(body({ name, doc: textOf(source.description), visibility: "realm" }));
    this.#open = outer;
    return type;
  }

  #enter(node: Node, name: string): Type {
    const open = this.#open;
    if (open.has(node)) throw new Unmappable("it holds itself with no object between");
    if (open.size >= maxDepth) throw new Unmappable(`it nests more than ${maxDepth} schemas with no object between`);
    open.add(node);
    try {
      const type = this.#map(node, name);
      this.#mapped.set(node, type);
      return type;
    } finally {
      open.delete(node);
    }
  }

  #map(node: Node, name: string): Type {
    const values = valuesIn(node);
    if (values?.length && (values.every((value) => typeof value === "string") || values.every(Number.isSafeInteger))) {
      const names = new Names();
      const variants = (values as (string | number)[]).map((value) => ({
        name: names.take(bridgedTypeName(String(value))),
        value,
      }));
      return this.declare(name, node, (head) => ({ kind: "enum", style: "value", ...head, variants }));
    }
    const [choices, parts, types] = [choicesIn(node), listOf(node.allOf), typesIn(node)];
    if (choices.length > 1) return this.#union(node, name);
    const [only, ...others] = [...choices, ...parts];
    if (only && others.length === 0 && !node.properties && !node.required) return this.typeOf(only, name);
    if (types.length > 1) throw new Unmappable(`it may be ${types.join(" or ")}`);

    switch (
      types[0] ??
      (node.items ? "array" : node.properties || node.additionalProperties || only ? "object" : undefined)
    ) {
      case "string":
        return {
          kind:
            node.format === "date-time"
              ? "time"
              : node.format === "byte" || node.contentEncoding === "base64"
                ? "bytes"
                : "string",
        };
      case "integer":
        return node.format === "int64" ? { kind: "int", as: "bigint" } : { kind: "int" };
      case "number":
        return { kind: "float" };
      case "boolean":
        return { kind: "bool" };
      case "array":
        if (!node.prefixItems) return { kind: "array", element: this.typeOf(node.items, `${name}Item`) };
        throw new Unmappable("it is a tuple");
      case "object":
        return this.#object(node, objectForm(this.document, { allOf: [node, ...choices] }), name);
      case undefined:
        return any;
      default:
        throw new Unmappable(`${String(types[0])} is not a JSON type`);
    }
  }

  #object(node: Node, form: ObjectForm, name: string): Type {
    if (form.properties.size === 0) {
      if (node.allOf && node.type === undefined)
        throw new Unmappable("its allOf joins schemas that have no properties");
      return { kind: "map", key: { kind: "string" }, value: this.typeOf(node.additionalProperties, `${name}Value`) };
    }
    if (node.additionalProperties || node.patternProperties)
      this.unmapped.push({ what: name, why: "only its named properties are carried" });
    return this.declare(name, node, (head) => ({ kind: "data", ...head, fields: this.#fields(form, head.name) }));
  }

  #union(node: Node, name: string): Type {
    const tagged = taggedForm(this.document, node);
    if (!tagged) throw new Unmappable("no property tells its choices apart");
    const names = new Names();
    return this.declare(name, node, (head) => {
      const variants = tagged.variants.map(({ value, form }) => {
        const variant = names.take(bridgedTypeName(value));
        return { name: variant, value, fields: this.#fields(form, head.name + variant, tagged.tag) };
      });
      return { kind: "enum", style: "tagged", ...head, tag: tagged.tag, variants };
    });
  }

  #fields({ properties, required }: ObjectForm, owner: string, except?: string): Field[] {
    return [...properties]
      .filter(([name]) => name !== except)
      .map(([name, schema]) => {
        // One type serves both directions, and these two travel in only one.
        const { readOnly, writeOnly, description } = nodeOf(schema);
        const always = required.has(name) && readOnly !== true && writeOnly !== true;
        return { name, doc: textOf(description), type: this.typeOf(schema, owner + bridgedTypeName(name), always) };
      });
  }
}
