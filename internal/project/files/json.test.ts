import { expect, test } from "bun:test";
import { parseJson } from "./json.ts";

const parse = (text) => parseJson({ label: "a.json", text });

test.each([
  '{"a": 1, "a" : 2}',
  '[{"b": {"a": {"x": 1}, "a": {"y": 2}}}]',
  '{"a": "\\": ", "a": null}',
  '{"__proto__": 1, "a": [], "a": []}',
])("finds the repeated key in %s", (text) => {
  expect(() => parse(text)).toThrow('"a" is set twice');
});

test("text that only looks like a key is a value", () => {
  const value = { a: '{"a": 1, "a": 2}', b: [":", null, { a: 1 }] };
  expect(parse(JSON.stringify(value))).toEqual(value);
});
