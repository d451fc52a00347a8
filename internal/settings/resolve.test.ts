import { expect, test } from "bun:test";
import { TypeIndex } from "../../schema/type-index.ts";
import { Failure } from "../base/failure.ts";
import { resolveValues } from "./resolve.ts";

const string = { kind: "string" };
const int = { kind: "int" };
const level = {
  kind: "enum",
  style: "value",
  name: "Level",
  visibility: "private",
  variants: [{ name: "Low", value: "low" }],
};

function resolve(decls, { toml = {}, config = {}, secrets = {} }) {
  const module = {
    name: "orders",
    decls: [level, ...decls.map((decl) => ({ kind: "config", type: string, ...decl }))],
  };
  const stored = { config: new Map(Object.entries(config)), secrets: new Map(Object.entries(secrets)) };
  return resolveValues(module, toml, stored, new TypeIndex([module]));
}

test("the module's value beats the global one, which beats ftl.toml, and nothing undeclared is given", () => {
  const decls = [{ name: "a" }, { name: "b" }, { name: "c" }, { name: "d", hasDefault: true }];
  const config = { "orders.a": "own", a: "global", b: "global", "stock.c": "other", extra: "x" };
  expect(resolve(decls, { toml: { a: "toml", b: "toml", c: "toml" }, config, secrets: { a: "secret" } })).toEqual({
    values: { config: { a: '"own"', b: '"global"', c: '"toml"' }, secrets: {} },
    problems: [],
  });
});

test.each([
  [string, "42", '"42"'],
  [string, '"quoted"', '"\\"quoted\\""'],
  [string, 42, '"42"'],
  [{ kind: "optional", type: string }, "null", '"null"'],
  [int, "0x10", "16"],
  [{ kind: "array", element: { kind: "int", as: "bigint" } }, "[9007199254740993,]", "[9007199254740993]"],
  [{ kind: "map", key: string, value: int }, "{a: 1}", '{"a":1}'],
  [{ kind: "ref", ref: { module: "orders", name: "Level" } }, "low", '"low"'],
  [{ kind: "time" }, "2030-01-02T03:04:05Z", '"2030-01-02T03:04:05Z"'],
])("for %j, %j stands for %s", (type, value, json) => {
  expect(resolve([{ name: "a", type }], { config: { a: value } }).values.config).toEqual({ a: json });
});

test("each missing, wrong or unreadable value is a problem of its own, which quotes no secret", () => {
  const secret = (name, type = string) => ({ kind: "secret", name, type });
  const decls = [{ name: "missing" }, { name: "limit", type: int }, secret("pin", int), secret("shut"), secret("fine")];
  const secrets = { pin: "hunter2", "orders.shut": new Failure("no key", "get one"), shut: "global", fine: "yes" };
  const { values, problems } = resolve(decls, { config: { limit: "many" }, secrets });
  expect(values).toEqual({ config: {}, secrets: { fine: '"yes"' } });
  expect(problems).toEqual([
    "the config orders.missing has no value; set it with: ftl config set orders.missing VALUE",
    'config limit: expected Int, got "many"; set it with: ftl config set orders.limit VALUE',
    expect.stringMatching(/^secret pin: expected Int[^2]*ftl secret set orders.pin$/),
    "no key; get one",
  ]);
});
