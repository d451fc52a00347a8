import { expect, test } from "bun:test";
import { moduleUses, schemeUses, strandedUsers } from "./uses.ts";

const text = { kind: "string" };
const decls = [
  { kind: "config", name: "plain", type: text },
  { kind: "config", name: "defaulted", type: text, hasDefault: true },
  { kind: "config", name: "optional", type: { kind: "optional", type: text } },
  { kind: "config", name: "inToml", type: text },
  { kind: "database", name: "main" },
  { kind: "secret", name: "main-dsn", type: text, hasDefault: true },
];
const schema = { module: { name: "m", decls }, imports: [], realms: [{ name: "bank", modules: [] }] };
const usesOf = (kind) => [
  ...moduleUses(kind, schema, { config: { inToml: "x" } }),
  ...schemeUses(kind, { staff: { clientSecretName: "oidc" }, open: {} }),
];

test("a value is required unless the code or ftl.toml stands in for it", () => {
  const required = (kind) => usesOf(kind).flatMap(({ key, required }) => (required ? [key] : []));
  expect(required("config")).toEqual(["m.plain", "bank-realm-endpoint"]);
  expect(required("secret")).toEqual(["m.main-dsn", "bank-realm-token", "oidc"]);
});

test.each([
  ["m.plain", [], ["the module m"]],
  ["plain", [], ["the module m"]],
  ["m.plain", ["plain"], []],
  ["plain", ["m.plain"], []],
  ["m.defaulted", [], []],
])("removing %s and leaving %j strands %j", (key, remaining, users) => {
  expect(strandedUsers(usesOf("config"), key, new Set(remaining))).toEqual(users);
});
