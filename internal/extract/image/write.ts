import { type Constant, type Image, type Shape, tagBits, tags } from "./format.ts";

const smallNumbers = 2 ** (32 - tagBits);

/**
 * Records `root` and all that it leads to, with 0 for every field named `cleared`.
 * Throws on what an image cannot give back, such as a function.
 */
export function writeImage(root: object, prototypes: object[], cleared: string): Image {
  const words: number[] = [];
  const shapes = new Map<string, { shape: Shape; place: number }>();
  const constants = new Map<Constant, number>();
  const places = new Map<object, number>([[root, 0]]);
  const links: [at: number, target: object][] = [];

  function wordOf(value: unknown): number {
    if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value < smallNumbers) {
      return tagged(value, tags.number);
    }
    if (value === undefined) return tagged(0, tags.constant);
    if (!isConstant(value)) throw new Error(`an image cannot hold ${String(value)}`);
    const place = constants.getOrInsert(value, constants.size + 1);
    return tagged(place, tags.constant);
  }

  function add(value: unknown): void {
    if (typeof value !== "object" || value === null) {
      words.push(wordOf(value));
      return;
    }
    places.getOrInsert(value, 0);
    links.push([words.push(0) - 1, value]);
  }

  function placeOfShape(type: Shape["type"], names: string[], values: unknown[]): number {
    const key = `${type} ${names.join()} ${values.map((value) => (value ? tags.object : wordOf(value))).join()}`;
    return shapes.getOrInsertComputed(key, () => ({
      shape: { type, fields: names.map((name, at) => (values[at] ? [name] : [name, wordOf(values[at])])) },
      place: shapes.size,
    })).place;
  }

  // A Map's iterator reaches the keys that are added on the way.
  for (const object of places.keys()) {
    places.set(object, words.length);
    const { type, items } = contentsOf(object, prototypes);
    const names = Object.keys(object).slice(Array.isArray(object) ? object.length : 0);
    const values = names.map((name) => (name === cleared ? 0 : (object as Record<string, unknown>)[name]));
    words.push(placeOfShape(type, names, values));
    for (const value of values) if (value) add(value);
    if (items) words.push(items.length);
    for (const item of items ?? []) add(item);
  }
  for (const [at, target] of links) words[at] = tagged(places.get(target) ?? 0, tags.object);
  return {
    words: Uint32Array.from(words),
    shapes: [...shapes.values()].map(({ shape }) => shape),
    constants: [...constants.keys()],
  };
}

function contentsOf(object: object, prototypes: object[]): { type: Shape["type"]; items?: unknown[] } {
  if (Array.isArray(object)) return { type: "array", items: object };
  if (object instanceof Map) return { type: "map", items: [...object].flat() };
  if (object instanceof Set) return { type: "set", items: [...object] };
  const type = prototypes.indexOf(Object.getPrototypeOf(object));
  if (type === -1) throw new Error(`an image cannot hold a ${object.constructor.name}`);
  return { type };
}

function isConstant(value: unknown): value is Constant {
  return value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

function tagged(value: number, tag: number): number {
  return value * 2 ** tagBits + tag;
}
