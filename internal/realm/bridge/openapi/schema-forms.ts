import { listOf, type Node, nodeOf, type OpenApiDocument, textOf } from "./document.ts";

// The many ways in which a JSON Schema says one thing, read as that thing.

export interface ObjectForm {
  properties: Map<string, unknown>;
  required: Set<unknown>;
}

interface TaggedForm {
  tag: string;
  variants: { value: string; form: ObjectForm }[];
}

/** The JSON types that it allows, other than null. */
export function typesIn(schema: Node): unknown[] {
  return [schema.type ?? []].flat().filter((type) => type !== "null");
}

/** Its `oneOf` or `anyOf`, other than null. */
export function choicesIn(schema: Node): unknown[] {
  return listOf(schema.oneOf ?? schema.anyOf).filter((choice) => nodeOf(choice).type !== "null");
}

export function allowsNull(schema: Node): boolean {
  return (
    schema.nullable === true ||
    [schema.type].flat().includes("null") ||
    listOf(schema.enum).includes(null) ||
    listOf(schema.oneOf ?? schema.anyOf).length > choicesIn(schema).length
  );
}

/** The only values that it allows, other than null, if it lists them. */
export function valuesIn(schema: Node): unknown[] | undefined {
  const listed = (node: Node): unknown[] => ("const" in node ? [node.const] : listOf(node.enum));
  const choices = choicesIn(schema).map((choice) => listed(nodeOf(choice)));
  const values = choices.length > 0 && choices.every((each) => each.length > 0) ? choices.flat() : listed(schema);
  return values.length > 0 ? [...new Set(values)].filter((value) => value !== null) : undefined;
}

/** Its properties, with those of all its `allOf` parts. */
export function objectForm(document: OpenApiDocument, schema: unknown): ObjectForm {
  const form: ObjectForm = { properties: new Map(), required: new Set() };
  const seen = new Set<Node>();
  const add = (value: unknown): void => {
    const node = document.resolve(value);
    if (seen.has(node)) return;
    seen.add(node);
    for (const part of listOf(node.allOf)) add(part);
    for (const [name, property] of Object.entries(nodeOf(node.properties))) form.properties.set(name, property);
    for (const name of listOf(node.required)) form.required.add(name);
  };
  add(schema);
  return form;
}

/** Its choices as objects that one property tells apart, by a discriminator or by constants, if they are. */
export function taggedForm(document: OpenApiDocument, schema: Node): TaggedForm | undefined {
  const { propertyName, mapping } = nodeOf(schema.discriminator);
  const named = textOf(propertyName);
  const choices = choicesIn(schema).map((choice) => ({
    ref: textOf(nodeOf(choice).$ref),
    form: objectForm(document, { allOf: [schema, choice] }),
  }));
  for (const tag of named ? [named] : (choices[0]?.form.properties.keys() ?? [])) {
    const perChoice = choices.map(({ ref, form }) => {
      const component = ref?.split("/").at(-1);
      const mapped = Object.entries(nodeOf(mapping)).flatMap(([value, to]) =>
        to === ref || to === component ? [value] : [],
      );
      const constants = valuesIn(document.resolve(form.properties.get(tag))) ?? [];
      const values = mapped.length > 0 ? mapped : constants.length === 1 ? constants : [named && component];
      return values.map((value) => ({ value, form }));
    });
    const variants = perChoice
      .flat()
      .flatMap(({ value, form }) => (typeof value === "string" ? [{ value, form }] : []));
    if (new Set(variants.map(({ value }) => value)).size === perChoice.flat().length) return { tag, variants };
  }
  return undefined;
}
