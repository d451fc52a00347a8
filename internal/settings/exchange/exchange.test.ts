import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { decodeSource } from "../../base/text-file.ts";
import { valueText } from "../setting-key.ts";
import { formatValues } from "./export.ts";
import { formatOf, formats, readValues } from "./import.ts";

function read(label, text) {
  const source = decodeSource(Buffer.from(text), label);
  const entries = readValues(source, formatOf(source), new Set(["orders"]));
  return Object.fromEntries(entries.map(({ key, value }) => [key, valueText(value)]));
}

test.each([...formats])("an export as %s imports to the same texts", (format) => {
  const awkward = fc.constantFrom(..."\n\r\t \"'`\\$#=:-é😀0a", "null", "1.10", "<<<<<<< ");
  const value = fc.oneof(
    fc.string({ unit: awkward }),
    fc.integer(),
    fc.constantFrom(true, null, { a: [1, "x"] }, [null]),
  );
  const values = fc.dictionary(fc.constantFrom("a", "orders.b", "c-d", "no"), value, { minKeys: 1 });
  const roundTrip = (given) => {
    const texts = Object.fromEntries(Object.entries(given).map(([key, item]) => [key, valueText(item)]));
    expect(read(`file.${format}`, formatValues(new Map(Object.entries(given)), format))).toEqual(texts);
  };
  fc.assert(fc.property(values, roundTrip), { seed: 3, numRuns: 300 });
});

test.each([
  ["a.json", '{"orders": {"limit": 5}, "retry": {"times": 2}}'],
  ["a.toml", "orders.limit = 5\n\n[retry]\ntimes = 2"],
  ["a.yml", "orders:\n  limit: 5\n\nretry: { times: 2 }"],
  [".env.local", "# note\n\nexport orders.limit = 5 # five\nretry='{\"times\":2}'"],
])("in %s a module's table holds its values, and another table is one value", (label, text) => {
  expect(read(label, text)).toEqual({ "orders.limit": "5", retry: '{"times":2}' });
});

test("YAML keeps the spelling of a PIN, a version and a long integer", () => {
  const text = "pin: 0123\norders:\n  version: 1.10\nlimits: { ratio: 1.50, id: 9007199254740993 }\nnote: 'a: 01'";
  expect(read("a.yaml", text)).toEqual({
    pin: "0123",
    "orders.version": "1.10",
    limits: '{"ratio":1.5,"id":9007199254740993}',
    note: "a: 01",
  });
});

test.each([
  ["a.json", '{\n"a": "hunter2"\n"b": 1}', "a.json:3: invalid JSON: expected a comma"],
  ["a.json", '{\n"a": "hunter2",\n"a": 1}', 'a.json:3: "a" is set twice'],
  ["a.json", '{\n"a": 1,\n"b c": "hunter2"}', "a.json:3: b c: this cannot name a value"],
  ["a.json", '["hunter2"]', "a.json:1: expected names and values"],
  ["a.toml", "\na = hunter2", "a.toml:2: invalid TOML"],
  ["a.toml", "a = 1\nb = nan", "a.toml:2: b: a number must be finite"],
  ["a.yaml", "a: 1\nb: *hunter2", "a.yaml:2: invalid YAML: unidentified alias"],
  ["a.yaml", "a: 1\nb: !hunter2", "a.yaml:2: invalid YAML"],
  ["a.env", "A=1\nhunter2", "a.env:2: expected NAME=VALUE"],
  ["a.env", 'A=1\nB="hunter2\nC=3', "a.env:2: B: the quote is not closed"],
  ["a.env", "A=1\nA=hunter2", "a.env:2: A: set twice"],
  ["a.txt", "A=hunter2", "the format of a.txt is not known"],
])("an error in %s names the place and not the value: %j", (label, text, message) => {
  expect(() => read(label, text)).toThrow(message);
  expect(() => read(label, text)).not.toThrow("hunter2");
});
