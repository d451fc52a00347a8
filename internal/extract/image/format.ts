// An image holds a graph of objects as 32-bit words. An object is the number of its shape, a word for each field that
// the shape leaves open, and for a collection a count and a word for each item. It is read only by the binary that
// holds it, so it has no version.

/** The low bits of a word say what the rest is: a small number, a place among the constants, or a place among the words. */
export const tags = { number: 0, constant: 1, object: 2 } as const;
export const tagBits = 2;

export type Constant = string | number | boolean | null;

export interface Shape {
  /** A collection, or the place of the object's prototype in the list that writer and reader are both given. */
  type: "array" | "map" | "set" | number;
  /** Most fields are empty, so the shape holds the word for those. */
  fields: [name: string, word?: number][];
}

export interface Image {
  words: Uint32Array;
  shapes: Shape[];
  /** Counted from 1: the place 0 stands for `undefined`, which JSON lacks. */
  constants: Constant[];
}
