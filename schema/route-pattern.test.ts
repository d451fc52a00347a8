import { expect, test } from "bun:test";
import { parseRoutePattern } from "./route-pattern.ts";

test("splits a path into decoded literals, variables and a catch-all", () => {
  expect(parseRoutePattern("/")).toEqual([]);
  expect(parseRoutePattern("/a%2Fb/{id}/{*rest}/")).toEqual([
    { kind: "literal", text: "a/b" },
    { kind: "variable", name: "id" },
    { kind: "rest", name: "rest" },
  ]);
});

test.each([
  ["users", "must start with /"],
  ["/a?b", "may not hold a query"],
  ["/a//b", "empty segment"],
  ["/a/../b", "which clients remove"],
  ["/{a}.json", "a variable is a whole segment"],
  ["/:id", "is written {id}"],
  ["/*", "is written {*rest}"],
  ["/{a}/{*a}", "two variables named a"],
  ["/{*a}/b", "must end at {*a}"],
  ["/%zz", "broken percent-escape"],
])("refuses %s", (path, reason) => {
  expect(() => parseRoutePattern(path)).toThrow(reason);
});
