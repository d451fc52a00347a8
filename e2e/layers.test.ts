import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { repoRoot } from "../fixtures/support/binary.ts";

const files = [...new Bun.Glob("{cmd,internal,schema}/**/*.{ts,tsx}").scanSync(repoRoot)].filter(
  (file) => !/\.(test|suite)\.tsx?$/.test(file),
);
const partOf = (file) => file.split("/")[file.startsWith("internal/") ? 1 : 0];

/** Type imports count too, which a transpiler's scan would drop. */
function importsOf(file) {
  const specifiers = readFileSync(join(repoRoot, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]+\.tsx?)"/g);
  return [...specifiers].map(([, specifier]) => join(dirname(file), specifier));
}

const uses = new Map();
for (const file of files) {
  const part = partOf(file);
  const others = importsOf(file)
    .map(partOf)
    .filter((other) => other !== part);
  uses.set(part, new Set([...(uses.get(part) ?? []), ...others]));
}

test.each([
  ["schema", []],
  ["sdk", ["schema"]],
  ["base", ["schema"]],
  ["store", ["base", "schema"]],
  ["router", ["base", "schema", "sdk"]],
])("%s imports only %j", (part, allowed) => {
  expect([...uses.get(part)].filter((other) => !allowed.includes(other))).toEqual([]);
});

test("only commands import the node, and nothing imports commands", () => {
  const importers = (target) => [...uses].filter(([, others]) => others.has(target)).map(([part]) => part);
  expect([importers("node"), importers("cmd")]).toEqual([["cmd"], []]);
});

test("the parts have no cycle", () => {
  const cycles = [];
  const done = new Set();
  const visit = (part, trail) => {
    if (trail.includes(part)) cycles.push([...trail.slice(trail.indexOf(part)), part].join(" -> "));
    else if (!done.has(part)) for (const other of uses.get(part) ?? []) visit(other, [...trail, part]);
    done.add(part);
  };
  for (const part of uses.keys()) visit(part, []);
  expect(cycles).toEqual([]);
});
