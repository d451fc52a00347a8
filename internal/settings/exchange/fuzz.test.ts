import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { holds, mistyped, unlessRefused } from "../../../fixtures/support/fuzz.ts";
import { Failure } from "../../base/failure.ts";
import { decodeSource } from "../../base/text-file.ts";
import { isKey } from "../setting-key.ts";
import { readValues } from "./import.ts";

test.each([
  ["env", `# note\nexport A = 1 # one\nB="two\\n\nlines"\nm.c='{"d": 1}'\nE=\`e\`\n`],
  ["json", '{"a": 9007199254740993, "m": {"b": [1.5, null, "\\u00e9"]},\n"c": {"d": true}}'],
  ["toml", 'a = 1\nat = 2030-01-02T03:04:05Z\n[m]\nb = [1.5, "é"] # note\nc = { d = """x\ny""" }\n'],
  ["yaml", "a: 0123\nm:\n  b: &b [1.10, True]\n  c: *b\nd: |\n  text: 1\ne: { f: 9007199254740993, g: 2030-01-02 }\n"],
])("a file of %s values is refused at a line, or gives values that can be stored", (format, sample) => {
  holds(
    fc.property(mistyped(sample), (text) => {
      const read = () => readValues(decodeSource(Buffer.from(text), "f"), format, new Set(["m"]));
      for (const { key, value } of unlessRefused(read, /^f(:\d+: | is not UTF-8)/, Failure) ?? []) {
        expect([isKey(key), typeof JSON.stringify(value)]).toEqual([true, "string"]);
      }
    }),
  );
});

test("an import may nest 128 deep, and one that is deeper or holds itself is refused at once", () => {
  const read = (format, text) => () => readValues({ label: "f", text }, format, new Set());
  const nested = (depth) => `{"a": ${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  expect(read("json", nested(128))()).toHaveLength(1);
  expect(read("json", nested(129))).toThrow("f:1: values are nested deeper than 128");
  expect(read("json", nested(256))).toThrow("deeper than 128");
  expect(read("json", nested(257))).toThrow("deeper than 256");
  expect(read("yaml", "a: &a [*a]")).toThrow(/^f:1: /);
});
