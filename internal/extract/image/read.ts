import { type Image, type Shape, tagBits, tags } from "./format.ts";

const tagMask = 2 ** tagBits - 1;

/** Gives back the root of an image. Every other object is made when a field that leads to it is first read. */
export function readImage({ words, shapes, constants }: Image, prototypes: object[]): unknown {
  const made = new Map<number, object>();

  function decode(word: number): unknown {
    const rest = word >>> tagBits;
    if ((word & tagMask) === tags.number) return rest;
    if ((word & tagMask) === tags.constant) return rest === 0 ? undefined : constants[rest - 1];
    return made.get(rest) ?? make(rest);
  }

  function make(place: number): object {
    let at = place;
    const next = (): number => words[at++] as number;
    const { type, fields } = shapes[next()] as Shape;
    const object = blank(type, prototypes);
    made.set(place, object);
    for (const [name, word = next()] of fields) {
      if ((word & tagMask) === tags.object && !made.has(word >>> tagBits)) defineLazy(object, name, () => decode(word));
      else (object as Record<string, unknown>)[name] = decode(word);
    }
    if (typeof type === "number") return object;
    for (const end = next() + at; at < end; ) {
      if (Array.isArray(object)) object.push(decode(next()));
      else if (object instanceof Map) object.set(decode(next()), decode(next()));
      else if (object instanceof Set) object.add(decode(next()));
    }
    return object;
  }

  return make(0);
}

/** The field turns into an ordinary one when it is first read or written. */
export function defineLazy(object: object, name: string, compute: () => unknown): void {
  const set = (value: unknown): unknown => {
    Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
    return value;
  };
  Object.defineProperty(object, name, { get: () => set(compute()), set, enumerable: true, configurable: true });
}

function blank(type: Shape["type"], prototypes: object[]): object {
  if (type === "array") return [];
  if (type === "map") return new Map();
  return type === "set" ? new Set() : Object.create(prototypes[type] ?? null);
}
