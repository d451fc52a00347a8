import { expect, test } from "bun:test";
import { withCalledMethods } from "./agent-breakage.ts";
import { diffSchemas } from "./diff.ts";
import { parseSchema } from "./text/parse.ts";

const schemaOf = (decls) => parseSchema(`realm shop { module m { ${decls} } }`);
const diff = (before, after) => diffSchemas(schemaOf(before), schemaOf(after));
const breaks = (before, after) =>
  diff(before, after).flatMap((change) => (change.breaking ? [change.description] : []));

const takes = (fields) => `export data D { ${fields} } export verb v(m.D) Unit`;
const gives = (fields) => `export data D { ${fields} } export verb v(Unit) m.D`;
const carries = (fields) => `export data D { ${fields} } export topic t m.D`;
const served = (decls, path = "/") => `${decls} +ingress http POST ${path} `;
const withEnum = (variants, decls) => `export enum E: Int { ${variants} } ${decls}`;

test("finds nothing between equal schemas", () => {
  expect(diff(takes("a m.D?"), takes("a m.D?"))).toEqual([]);
});

test("describes a change to a type, and lays the break at the verb", () => {
  expect(diff(takes("a Int b Int"), takes("a Float c String"))).toEqual([
    { ref: { module: "m", name: "D" }, description: "data m.D: field a changed from Int to Float", breaking: false },
    { ref: { module: "m", name: "D" }, description: "data m.D: field b removed", breaking: false },
    { ref: { module: "m", name: "D" }, description: "data m.D: field c added: String", breaking: false },
    {
      ref: { module: "m", name: "v" },
      description: "verb m.v: existing callers are refused: request.c: is required, but not written",
      breaking: true,
    },
  ]);
});

test.each([
  ["a request gains an optional field", takes("a Int"), takes("a Int b Int?")],
  ["a request loses a field", takes("a Int"), takes("")],
  ["a response gains a field", gives(""), gives("a Int")],
  ["an event gains a field", carries(""), carries("a Int")],
  ["a request gains a variant", withEnum("A = 1", takes("e m.E")), withEnum("A = 1 B = 2", takes("e m.E"))],
  ["a type is renamed", takes("a Int"), takes("a Int").replaceAll("D", "Renamed")],
  ["a private verb changes", "verb v(Int) Int", "verb v(String) Unit"],
  ["private things go", "verb v(Int) Int config c Int topic t Int", ""],
  ["a verb is exported", "verb v(Int) Int", "export verb v(Int) Int"],
  ["a path variable is renamed", served(takes(""), "/{a}"), served(takes(""), "/{b}")],
  ["an alias changes where there is no route", gives('a Int +alias json "x"'), gives("a Int")],
  ["a field is renamed behind its alias", served(takes("a Int")), served(takes('b Int +alias json "a"'))],
  ["only a doc changes", "export verb v(Int) Int", "\n// Counts.\nexport verb v(Int) Int"],
])("breaks nobody when %s", (_, before, after) => {
  expect(diff(before, after)).not.toEqual([]);
  expect(breaks(before, after)).toEqual([]);
});

test.each([
  [gives("a Int"), gives("a Int?"), "response.a: may be null"],
  [gives("a Int"), gives(""), "response.a: is required"],
  [carries("a Int"), carries("a String"), "subscribers cannot read new events: event.a"],
  [withEnum("A = 1", gives("e m.E")), withEnum("A = 1 B = 2", gives("e m.E")), "response.e: may be 2"],
  [takes("a Int"), `${takes("")} +encoding strict`, "request.a: is written, but refused"],
  [served(gives('a Int +alias json "x"')), served(gives("a Int")), "response.x: is required"],
  [served(takes(""), "/a"), served(takes(""), "/b"), "POST /a is no longer served"],
  ["export verb v(Int) Int", "", "verb m.v: removed"],
  ["export topic t Int", "topic t Int", "no longer exported"],
  ["export realm verb v(Int) Int", "export verb v(Int) Int", "no longer exported to other realms"],
  ["export data D {} verb v(m.D) Unit", "verb v(m.D) Unit", "data m.D: removed"],
])("breaks from %s to %s", (before, after, reason) => {
  expect(breaks(before, after)).toEqual([expect.stringContaining(reason)]);
});

test("follows types across modules, and names the realm of an external declaration", () => {
  const bank = (type) =>
    parseSchema(`external realm bank {
      module money { export realm data Sum { cents ${type} } }
      module balance { export realm verb get(Unit) money.Sum }
    }`);
  const broken = diffSchemas(bank("Int"), bank("Float")).filter((change) => change.breaking);
  expect(broken.map(({ ref }) => ref)).toEqual([{ module: "balance", name: "get", realm: "bank" }]);
});

const exported = (methods, params = "id String") => `export agent A(${params}) { ${methods} }`;
const mounted = (method) => `agent A() +mount /a { method ${method} }`;

test.each([
  [exported("method a(x Int) Int"), exported("method a(y String?, x Float) Int method b() Unit", "key String")],
  [exported("method a() Int"), exported("method a(who builtin.Principal) Int")],
  [mounted("a(x Int) Int +endpoint GET /?q={x}"), mounted("b(y Int) Int +endpoint GET /?q={y}")],
  ["agent A() { method a() Int }", "agent A() {}"],
  ["agent A(a Int) +phantom {}", "agent A() +phantom {}"],
])("%s may become %s", (before, after) => {
  expect(diff(before, after)).not.toEqual([]);
  expect(breaks(before, after)).toEqual([]);
});

test.each([
  ["agent A(id Int) {}", "agent A(id String) {}", "existing instances are out of reach: id: is written as Int"],
  ["agent A(id Int) {}", "agent A(id Int, n Int?) {}", "it had 1 parameter and has 2"],
  ["agent A() {}", "agent A() +phantom {}", "it is now a phantom"],
  [exported(""), "agent A(id String) {}", "no longer exported"],
  [exported("method a() Int"), exported(""), "method a is gone"],
  [exported("method a(x Int) Int"), exported("method a(y Int) Int"), "refused: a.y: is required"],
  [exported("method a() Int"), exported("method a() String"), "cannot read the answer: a.response"],
  [mounted("a(x Int) Int +endpoint GET /?q={x}"), mounted("a(x Int) Int +endpoint GET /?n={x}"), "a.x: is required"],
  [mounted("a() Int +endpoint GET /"), mounted("a() Int +endpoint PUT /"), "GET /a is no longer served"],
  [mounted("a() Int +endpoint GET /"), mounted("a() Int +endpoint GET / auth true"), "GET /a now needs auth"],
  [mounted("a() Int +endpoint GET /"), "", "agent m.A: removed"],
])("%s breaks as %s", (before, after, reason) => {
  expect(breaks(before, after)).toEqual([expect.stringContaining(reason)]);
});

test("a caller relies only on the methods that it calls", () => {
  const [user] = parseSchema("realm shop { module u { verb v(Unit) Unit +calls m.A.used } }").realms[0].modules;
  const imports = schemaOf(exported("method used() Int method spare() Int")).realms[0].modules;
  expect(withCalledMethods(imports, user)).toEqual(schemaOf(exported("method used() Int")).realms[0].modules);
});
