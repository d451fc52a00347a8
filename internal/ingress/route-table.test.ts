import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { RouteTable } from "./route-table.ts";

const pattern = fc
  .tuple(fc.array(fc.constantFrom("a", "b", "{}"), { maxLength: 3 }), fc.boolean())
  .map(([parts, rest]) => (rest ? [...parts, "{*}"] : parts));
const spell = (parts) => `/${parts.map((part, i) => part.replace("}", `v${i}}`)).join("/")}`;

/** The rule, written the slow way: of all that match, the one whose first difference is the most specific. */
function best(patterns, path) {
  const matches = (parts) =>
    (parts.at(-1) === "{*}" ? path.length >= parts.length - 1 : path.length === parts.length) &&
    parts.every((part, i) => part.startsWith("{") || part === path[i]);
  const rank = (parts) => parts.map((part) => ({ "{}": 1, "{*}": 2 })[part] ?? 0).join("");
  return patterns.filter(matches).sort((a, b) => (rank(a) < rank(b) ? -1 : 1))[0];
}

test("a literal beats a variable, which beats a catch-all, in whatever order they were added", () => {
  const patterns = fc.uniqueArray(pattern, { selector: spell, maxLength: 12 });
  const path = fc.array(fc.constantFrom("a", "b", "c"), { maxLength: 4 });
  const property = fc.property(patterns, path, (all, segments) => {
    const table = new RouteTable();
    for (const parts of all) table.add("GET", spell(parts), parts);
    expect(table.match("GET", `/${segments.join("/")}`)?.target).toBe(best(all, segments));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("falls back to a less specific route that has the method", () => {
  const table = new RouteTable();
  table.add("POST", "/users/me", "literal");
  table.add("GET", "/users/{id}", "variable");
  expect(table.match("GET", "/users/me")).toEqual({ target: "variable", params: { id: "me" } });
  expect(table.match("GET", "/users//")).toBeUndefined();
});
