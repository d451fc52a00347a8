import { expect, test } from "bun:test";
import { parseSchema } from "../text/parse.ts";
import { validateSchema } from "./schema.ts";
import { checkModuleShape } from "./shape.ts";

const problems = (text) => validateSchema(parseSchema(text)).map(({ message }) => message);
const serving = (name, route) => `module ${name} {
  export verb v(builtin.HttpRequest<Unit, {String: String}, Unit>) Unit +ingress http ${route}
}`;

test("shows a cycle of modules, whether calls, types or subscriptions form it", () => {
  const text = `realm r {
    module a { export topic t Int verb v(Unit) Unit +calls b.v }
    module b { export verb v(c.T) Unit }
    module c { export data T {} subscription s a.t }
    module d { verb v(c.T) Unit +calls b.v }
  }`;
  expect(problems(text)).toEqual(["c: modules form a cycle: c -> a -> b -> c"]);
});

test("refuses two routes of one shape, and no others", () => {
  const routes = ["GET /x/{id}", "GET /%78/{key}/", "POST /x/{id}", "GET /x/{*rest}", "GET /x/new", "HEAD /x/{id}"];
  expect(problems(`realm r { ${routes.map((route, i) => serving(`m${i}`, route)).join("\n")} }`)).toEqual([
    "m1: GET /%78/{key}/ of v has the same shape as GET /x/{id} of m0.v",
  ]);
});

test("refuses an endpoint with the shape of a verb's route", () => {
  const agent = "module a { agent X(id Int) +mount /{agent-type}/{id} { method get() Int +endpoint GET / } }";
  expect(problems(`realm r { ${agent} ${serving("m", "GET /x/{key}")} }`)).toEqual([
    "m: GET /x/{key} of v has the same shape as GET /x/{id} of a.X.get",
  ]);
});

test.each(["/_auth/x", "/_readiness", "/openapi.json/", "/openapi.yaml"])("keeps %s for FTL", (path) => {
  expect(problems(`realm r { ${serving("m", `GET ${path}`)} }`)).toEqual([
    `m: GET ${path}: FTL serves this path itself`,
  ]);
});

test("refuses repeated modules and realms, and checks other realms too", () => {
  expect(problems("external realm r { module x { verb v(x.T) Unit } } realm r { module a {} module a {} }")).toEqual([
    'two realms are named "r"',
    'realm "r": x: the request of v names the type T, which x does not declare',
    "a: two modules have this name",
  ]);
});

test("names the place where an uploaded module is malformed", () => {
  const withType = (type) => ({ name: "m", decls: [{ kind: "config", name: "c", type }] });
  expect(() => checkModuleShape(null)).toThrow("malformed module schema");
  expect(() => checkModuleShape(withType({ kind: "array", element: { kind: "socket" } }))).toThrow(
    "decls.0.type.element.kind",
  );
  expect(() => checkModuleShape(withType({ kind: "int", bits: 8 }))).toThrow("decls.0.type.bits: unknown property");
  let deep = { kind: "int" };
  for (let i = 0; i < 100_000; i++) deep = { kind: "array", element: deep };
  expect(() => checkModuleShape(withType(deep))).toThrow("nested deeper than 128");
});
