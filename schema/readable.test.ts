import { expect, test } from "bun:test";
import { readable } from "./readable.ts";
import { parseSchema } from "./text/parse.ts";
import { TypeIndex } from "./type-index.ts";

const declarations = `
  enum One: String { A = "a" }
  enum Two: String { A = "a" B = "b" }
  enum Pet { Cat Int }
  enum Pets { Cat Float Dog String }
  enum Shape tag kind { A = "a" { size Int } B = "b" { size Int } }
  data Sized { kind m.Two size Float }
  data OnlyA { kind m.One }
  data Strict +encoding strict { kind String }
  data List<T> { item T next m.List<T>? }`;

function side(type) {
  const { modules } = parseSchema(`realm r { module m { config c ${type} ${declarations} } }`).realms[0];
  return { type: modules[0].decls[0].type, index: new TypeIndex(modules) };
}

test.each([
  ["Int", "Float?"],
  ["Int", "Int as bigint"],
  ["Time", "String"],
  ["[Bytes]?", "Any"],
  ["m.One", "m.Two"],
  ["m.Two", "String"],
  ["m.Pet", "m.Pets"],
  ["m.Shape", "m.Sized"],
  ["m.Sized?", "Unit"],
  ["{Int: Int}", "{String: Float} as Map"],
  ["builtin.Ref", "{String: String}"],
  ["m.List<Int>", "m.List<Float>"],
  ["verb(Float) Int", "verb(Int) Float"],
])("%s always reads as %s, and not the other way", (narrow, wide) => {
  expect(readable(side(narrow), side(wide))).toEqual([]);
  expect(readable(side(wide), side(narrow))).not.toEqual([]);
});

test.each([
  ["Float?", "Int", ["may be null, but is required", "is written as Float, but read as Int"]],
  ["m.List<[String]>", "m.List<[Time]>", ["item[]: is written as String, but read as Time"]],
  [
    "m.Pets",
    "m.Pet",
    ["value: is written as Float, but read as Int", 'name: may be "Dog", which the reader does not know'],
  ],
  ["m.Shape", "m.OnlyA", ['kind: may be "b", which the reader does not know']],
  ["m.Sized", "m.Strict", ["size: is written, but refused as an unknown field"]],
  ["m.Shape", "m.Pet", ["is written as m.Shape, but read as m.Pet"]],
])("says why %s may not read as %s", (written, reader, reasons) => {
  expect(readable(side(written), side(reader))).toEqual(reasons);
});
