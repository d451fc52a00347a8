import { expect, test } from "bun:test";
import { json5ToJson } from "./json5.ts";

test("keeps long integers, and leaves strings and comments alone", () => {
  const text = `{a: -9223372036854775808, b: '12345678901234567890', /* it's */ c: [+9007199254740993, 0.12345678901234567],}`;
  expect(json5ToJson(text)).toBe(
    '{"a":-9223372036854775808,"b":"12345678901234567890","c":[9007199254740993,0.12345678901234566]}',
  );
});

test("refuses a number that JSON would turn into null", () => {
  expect(() => json5ToJson("{a: NaN}")).toThrow("JSON cannot hold NaN");
});
