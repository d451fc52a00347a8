import { describe, expect, test } from "bun:test";
import { formatDiagnostic } from "../diagnostic.ts";
import { parseSchema } from "../text/parse.ts";
import { TypeIndex } from "../type-index.ts";
import { validateModule } from "./module.ts";

const others = parseSchema(`
  external realm bank {
    module balance {
      export realm data Receipt { next balance.Receipt? }
      export realm verb withdraw(Int) balance.Receipt
      export verb audit(Unit) Unit
    }
  }
  realm shop {
    module stock {
      config limit Int
      export topic moved stock.Item
      topic internal String
      data Hidden {}
      export data Item { sku String count Int }
      agent Ledger() { method add() Unit }
      export agent Shelf(id String) { method take() Unit }
      export verb reserve(stock.Item) Unit
      export verb giveUp(builtin.CatchRequest<Any>) Unit
      verb recount(builtin.CatchRequest<Any>) Unit
    }
  }`).realms;
const index = new TypeIndex(others[1].modules, [others[0]]);

const moduleOf = (decls) => parseSchema(`realm shop { module m { ${decls} } }`).realms[0].modules[0];
const problems = (module) => validateModule(module, index).map(formatDiagnostic);

function refuses(cases) {
  test.each(cases)("%s", (decls, expected) => {
    expect(problems(moduleOf(decls))).toEqual([expect.stringContaining(expected)]);
  });
}

test("accepts a module that uses every feature rightly", () => {
  const module = moduleOf(`
    config mail String
    secret api-key String
    export topic placed m.Order +partitions 8
    topic dead builtin.FailedEvent<stock.Item>
    subscription mail stock.moved +deadletter m.dead
    fsm payment +retry 3 1s 1m catch m.caught { start opened transition opened to paid transition paid to paid }
    export enum Size: Int { Small = 1 }
    export data Order { sku String size m.Size? tags [String] extra {String: Int}? }
    export data Tree<K, V> { children {K: m.Tree<K, V>} flipped m.Tree<String, Int>? }
    data Sku { sku String }
    verb mail(m.Sku) Unit +subscribe mail +calls stock.reserve, balance.withdraw@bank +publish m.placed
      +config m.mail +secrets m.api-key +retry 0 1s 1s catch stock.giveUp
    verb opened(m.Order) Unit
    verb paid(Int) Unit +retry 1 1s 1s
    verb caught(builtin.CatchRequest<m.Order>) Unit
    verb nightly(Unit) Unit +cron "0 3 * * * tz=Europe/Berlin" +timeout 1h
    verb receipt(Unit) balance.Receipt@bank
    export verb get(m.Order) m.Tree<m.Size, Time> +ingress http GET /orders/{sku} +cors "*", "https://app.example:8443"
    export verb raw(builtin.HttpRequest<Bytes, Int, {String: [String]}>) builtin.HttpResponse<Unit, String>
      +ingress http PUT /raw/{id}
    export verb files(builtin.HttpRequest<Unit, {String: String}, m.Order>) Bytes +ingress http GET /{a}/{*rest}
  `);
  expect(problems(module)).toEqual([]);
});

test("reports every error, in source order, each at the nearest position", () => {
  const module = moduleOf(
    "export data Invoice { customer m.Customer } data Customer {} verb pay(Unit) Unit +retry 1 5s 2s",
  );
  const [customer, invoice, pay] = module.decls;
  customer.pos = { file: "m/customer.ts", line: 4, column: 1 };
  invoice.pos = { file: "m/pay.ts", line: 30, column: 1 };
  invoice.fields[0].pos = { file: "m/pay.ts", line: 31, column: 3 };
  pay.pos = { file: "m/pay.ts", line: 14, column: 1 };
  expect(problems(module)).toEqual([
    "m/pay.ts:14:1: retry: the maximum backoff 2s is below the minimum 5s",
    "m/pay.ts:31:3: Invoice.customer has the type Customer, which m does not export\n" +
      "  add //ftl:data export above Customer (m/customer.ts:4)",
  ]);
});

test("checks the module that it is given, not an older one in the index", () => {
  const changed = { ...moduleOf("verb get(Unit) stock.Item"), name: "stock" };
  expect(problems(changed)).toEqual([expect.stringContaining("which stock does not declare")]);
});

test("refuses a schedule whose years are over only in source", () => {
  const module = moduleOf('verb tick(Unit) Unit +cron "0 0 0 1 1 * 2001"');
  expect(problems(module)).toEqual([]);
  module.decls[0].pos = { file: "m/tick.ts", line: 1, column: 1 };
  expect(problems(module)).toEqual([expect.stringContaining("never fires")]);
});

describe("names", () => {
  test.each(["ftl", "builtin", "testing", "../up", "9lives", ""])("refuses the module name %p", (name) => {
    expect(problems({ name, decls: [] })).toHaveLength(1);
  });
  refuses([
    ["data A {} verb A(Unit) Unit", "verb A has the same name as data A"],
    ["config a Int config a String", "config a has the same name as config a"],
    ['topic "a.b" Int', '"a.b" is not a valid topic name'],
    ["verb a-b(Unit) Unit", '"a-b" is not a valid verb name'],
    ["data A { a Int a Int }", "A has two fields named a"],
    ['data A { "\\u001b" m.B }', "A.\\u001b names the type B"],
    ['data A { a Int b Int +alias json "a" }', 'A.b and A.a are both read from "a"'],
    ["data A<T, T> {}", "two type parameters named T"],
    ["enum E: Int {}", "has no variants"],
    ["enum E: Int { A = 1 B = 1 }", "E.B and E.A both have the value 1"],
    ["enum E { A Int A String }", "two variants named A"],
    ['enum E tag kind { A = "a" { kind Int } }', "E.A has two fields named kind"],
  ]);
});

describe("types", () =>
  refuses([
    ["data Order {} verb v(m.Ordr) Unit", "which m does not declare\n  did you mean Order?"],
    ["verb v(nowhere.A) Unit", "there is no module nowhere"],
    ["verb v(m.v) Unit", "which is declared as verb"],
    ["data A { a T }", "uses T, which is not a type parameter of A"],
    ["verb v(builtin.FailedEvent) Unit", "0 type arguments, but it takes 1"],
    ["typealias A m.A?", "its aliases form a cycle"],
    ["data A { a {Float: Int} }", "a map with keys of type Float"],
    ["data A<K> { a m.B<K> } typealias B<K> {K: Int} verb v(m.A<Bool>) Unit", "a map with keys of type Bool"],
    ["data A<T> { b m.B<[T]>? } data B<T> { a m.A<T> }", "A.b expands without end, through m.B<[T]>"],
  ]));

test("ends on a subscriber whose event type expands without end", () => {
  const module = moduleOf(`data N<T> { a m.N<{String: m.N<T>}> b m.N<[T]> }
    topic t m.N<Int> subscription s m.t verb v(m.N<Int>) Unit +subscribe s`);
  expect(problems(module).join("\n")).toContain("expands without end");
});

describe("visibility", () =>
  refuses([
    ["verb v(stock.Hidden) Unit", "which stock does not export\n  add //ftl:data export above Hidden"],
    ["verb v(Unit) Unit +calls stock.recount", "which stock does not export"],
    ["verb v(Unit) Unit +calls balance.audit@bank", "which balance does not export"],
    ["verb v(Unit) Unit +config stock.limit", "a config is private to its module"],
    ["config a Int verb v(Unit) Unit +secrets m.a", "which is declared as config"],
    ["data A {} export topic t [m.A]", "the event of t has the type A, which m does not export"],
    ["export realm verb v(stock.Item) Unit", "does not export to other realms"],
    ["export realm verb v(Unit) balance.Receipt@bank", "may not expose another realm's type"],
  ]));

describe("ingress", () => {
  const route = (request, line) =>
    `export data P { id Int } export data N { p m.P } export verb v(${request}) Unit +ingress http ${line}`;
  const raw = (body, path, query, line) => route(`builtin.HttpRequest<${body}, ${path}, ${query}>`, line);
  refuses([
    [route("Unit", "get /"), "did you mean GET?"],
    [route("Unit", 'GET "orders"'), "must start with /"],
    [route("Unit", "GET /{id}"), "{id} is bound to nothing"],
    [route("m.P", "POST /{Id}"), "{Id} matches no field of P\n  did you mean id?"],
    [route("m.N", "POST /{p}"), "{p} cannot fill N.p"],
    [route("m.N", "DELETE /"), "a query cannot fill N.p"],
    [route("[Int]", "GET /"), "a query cannot fill [Int]"],
    [raw("m.P", "Unit", "Unit", "GET /"), "a GET has no body"],
    [raw("Unit", "m.P", "Unit", "GET /"), "the path has no variable for P.id"],
    [raw("Unit", "Unit", "Unit", "GET /{id}"), "{id} is bound to nothing"],
    [raw("Unit", "Int", "Unit", "GET /{a}/{b}"), "needs one variable, but the path has 2"],
    [raw("Unit", "{String: Int}", "Unit", "GET /{a}"), "the path type cannot be"],
    [raw("Unit", "Unit", "String", "GET /"), "the query type cannot be String"],
    [route("Unit", 'GET / +cors "https://App.example/"'), "write https://app.example"],
    [route("Unit", 'GET / +cors "app.example"'), "is not a CORS origin"],
    ['verb v(Unit) Unit +cors "*"', "has CORS origins but no route"],
    ["verb v(Unit) Unit +ingress http GET / ", "must be exported"],
  ]);
});

describe("pubsub", () =>
  refuses([
    ["topic t Int +partitions 0", "may have from 1 to 1024"],
    ["export realm topic t Int", "cannot be exported to other realms"],
    ["subscription s stock.internal", "add //ftl:export above internal"],
    ["verb v(Unit) Unit +publish stock.moved", "only a topic's own module may"],
    ["verb v(Int) Unit +subscribe s", "names the subscription s, which m does not declare"],
    ["subscription s stock.moved verb v(stock.Item) Int +subscribe s", "must be a sink"],
    ["subscription s stock.moved verb v(Unit) Unit +subscribe s", "topic moved carries stock.Item"],
    ["subscription s stock.moved data A { sku Int } verb v(m.A) Unit +subscribe s", "sku: is written as String"],
    ["subscription s stock.moved +deadletter stock.moved", "belongs to another module"],
    ["topic t builtin.FailedEvent<Any> subscription s m.t +deadletter m.t", "is the topic that it reads"],
    ["topic d stock.Item subscription s stock.moved +deadletter m.d", "must carry FailedEvent<stock.Item>"],
    ["topic d builtin.FailedEvent<Int> subscription s stock.moved +deadletter m.d", "must carry FailedEvent"],
  ]));

describe("retries", () =>
  refuses([
    ["verb v(Int) Unit +retry 1 0s 1s", "at least 1ms"],
    ["verb v(Int) Unit +retry -1 1s 1s", "attempts must be from 0"],
    ["verb v(Int) Unit +retry 1 1s 1s catch stock.recount", "which stock does not export"],
    ["verb v(Int) Unit +retry 1 1s 1s catch balance.withdraw@bank", "is in another realm"],
    ["verb v(Int) Unit +retry 1 1s 1s catch m.c verb c(Int) Unit", "must take CatchRequest<Int> or"],
    ["verb v(Int) Unit +retry 1 1s 1s catch m.c verb c(builtin.CatchRequest<Int>) Int", "must be a sink"],
    [
      `fsm f +retry 1 1s 1s catch m.c { start a transition a to b }
       verb a(Int) Unit verb b(String) Unit verb c(builtin.CatchRequest<Int>) Unit`,
      "it also receives the failures of b",
    ],
  ]));

describe("state machines and cron", () =>
  refuses([
    ["fsm f {}", "has no start state"],
    ["fsm f { start a }", "names the verb a, which m does not declare"],
    ["fsm f { start a } verb a(Int) Int", "must be a sink"],
    ["fsm f { start a start a } verb a(Int) Unit", "starts at a twice"],
    ["fsm f { start a transition a to a transition a to a } verb a(Int) Unit", "from a to a twice"],
    ["fsm f { start a transition b to a } verb a(Int) Unit verb b(Int) Unit", "can never reach b"],
    ['verb v(Int) Unit +cron "10m"', "must be empty"],
    ['verb v(Unit) Unit +cron "0 0 30 2 *"', "never fires"],
    ["verb v(Unit) Unit +timeout 30d", "must be from 1ms to 24d"],
  ]));

describe("agents, auth and call context", () => {
  const mounted = (method, mount = "/{id}") => `agent A(id String) +mount ${mount} { method m${method} }`;
  refuses([
    ["export realm agent A() {}", "cannot be exported to other realms"],
    ["agent A() { method then() Unit }", '"then" cannot be the name of a method'],
    ["agent A() { method m() Unit method m() Int }", "two methods named m"],
    ["agent A(a Int, a Int) {}", "two parameters named a"],
    ["agent A(who builtin.Principal) {}", "cannot be part of the identity"],
    ["agent A() +auth {}", "A has auth but no mount"],
    ["agent A() { method m() Unit +endpoint GET / }", "the agent has no mount"],
    ["agent A() { method m() Unit +timeout 30d }", "the timeout of A.m"],
    ["data D {} export agent A() { method m(d m.D) Unit }", "the parameter d of A.m has the type D"],
    [mounted("() Unit +readonly +webhooks Any"), "a read-only method has no journal"],
    [mounted("() Unit", "/carts"), "does not bind the constructor's parameter id"],
    [mounted("() Unit", "/{*id}"), "a mount cannot have a catch-all"],
    [mounted('() Unit +endpoint GET "x"'), "must start with /"],
    [mounted("(a Int) Unit +endpoint GET /"), "a GET has no body to fill a"],
    [mounted('() Unit +endpoint GET / cors "app.example"'), "is not a CORS origin"],
    [mounted("(who builtin.Principal) Unit +endpoint GET /"), "the endpoint has no auth"],
    [mounted("(all [builtin.Principal]) Unit +endpoint POST / auth true"), "a Principal from the client"],
    [mounted('(b builtin.UnstructuredBinary("png")) Unit'), '"png" is not a media type'],
    ["export data D { who builtin.Principal } export verb v(m.D) Unit +ingress http POST / +auth", "call principal()"],
    ["export verb v(builtin.Principal) Unit +ingress http POST /", "call principal()"],
    ["export realm verb v(builtin.Principal) Unit +ingress http POST / +auth", "call principal()"],
    ["export verb v(builtin.UnstructuredBinary) Unit +ingress http PUT /{mimeType}", "{mimeType} is bound to nothing"],
    ["verb v(Unit) Unit +auth", "v has //ftl:auth but no route"],
    ["verb v(Unit) Unit +calls stock.Shelf.tkae", "no such method\n  did you mean Shelf.take?"],
    ["verb v(Unit) Unit +calls stock.Ledger.add", "write @agent({ export: true })"],
    ['verb v(Unit) Unit +request-headers "X Y"', '"X Y" is not a header name'],
  ]);
});
