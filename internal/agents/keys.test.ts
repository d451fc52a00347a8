import { expect, test } from "bun:test";
import { canonicalKey } from "./keys.ts";

test("the same arguments give one key, however they are written", () => {
  expect(canonicalKey('[{"b":1,"a":{"d":9007199254740993,"c":[null]}},null]')).toBe(
    '[{"a":{"c":[null],"d":9007199254740993},"b":1}]',
  );
  expect(canonicalKey('["a",null,null]')).toBe('["a"]');
  expect(canonicalKey('[null,"{"]')).toBe('[null,"{"]');
});

test("a key that is too long is refused", () => {
  expect(() => canonicalKey(JSON.stringify(["x".repeat(600)]))).toThrow("must have 1 to 512");
});
