import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { exportedPart, normalizeSchema } from "../normalize.ts";
import { checkModuleShape } from "../validate/shape.ts";
import { parseSchema } from "./parse.ts";
import { printModule, printSchema } from "./print.ts";

const sample = `external realm bank {
  module balance {
    export realm verb withdraw(Int as bigint) Unit
  }
}
realm shop {
  // Takes orders.
  //
  //   Indented.
  module orders {
    config currency String
      +default
    export topic placed orders.Order
      +partitions 8
    subscription mailing orders.placed
      +from beginning
    fsm payment +retry 10 1s 1h {
      start mail
      transition mail to mail
    }
    enum Shape tag kind {
      Circle = "circle" {
        radius Float
      }
    }
    export data Order {
      sku String
      // Shown to the packer.
      note String? as null +alias json "msg"
      "gift wrap" {String: Int} as Map
      then (verb(Int) Unit)?
    }
    verb mail(orders.Order) Unit
      +subscribe mailing
      +calls balance.withdraw@bank
      +retry 5 1s 1m30s catch orders.giveUp
    export verb show(orders.Order) Unit
      +ingress http GET /orders/{sku}
      +auth
      +request-headers "X-Request-ID", "X-Tenant"
      +calls orders.Till.open
      +config orders.currency
    agent Till(id String)
      +mount /tills/{id}
    {
      method open(
        // In cents.
        float Int,
      ) builtin.UnstructuredBinary("image/png")
        +endpoint POST /?f={float} auth false err-status 409
        +readonly
    }
  }
}
`;

test("prints what it parsed, byte for byte", () => {
  expect(printSchema(parseSchema(sample))).toBe(sample);
  expect(printSchema(parseSchema(sample.replaceAll("\n", "\r\n")))).toBe(sample);
});

test("prints the same whatever the order of realms and declarations", () => {
  const schema = parseSchema(sample);
  schema.realms.reverse()[0].modules[0].decls.reverse();
  expect(printSchema(schema)).toBe(sample);
});

test("the exported part holds signatures only", () => {
  const exported = exportedPart(parseSchema(sample).realms[1].modules[0]);
  expect(exported.decls.map(({ name }) => name)).toEqual(["placed", "Order", "show"]);
  expect(printModule(exported)).toEndWith("  export verb show(orders.Order) Unit\n}\n");
});

test("takes only the comments directly above as a doc", () => {
  const text = "realm r { module m {\n// apart\n\nconfig a Int // beside\nconfig b Int\n// above\nconfig c Int } }";
  expect(parseSchema(text).realms[0].modules[0].decls.map(({ doc }) => doc)).toEqual([undefined, undefined, "above"]);
});

test.each([
  ["realm r {\n  module m {\n    dta A {}", /^s\.ftl:3:5: expected topic, .* found "dta"\n {2}did you mean data\?$/],
  ["realm r { module m {", 's.ftl:1:21: expected "}", found the end of the text'],
  ["realm r { module m { export config a Int } }", "s.ftl:1:29: expected topic, typealias, enum, data, verb or agent"],
  ["realm r { module m { verb v(Unit) Unit +timeout soon", "s.ftl:1:49: expected a duration"],
  ["realm r { module m { verb v(Unit) Unit +timeout 1s +timeout 2s", "s.ftl:1:53: +timeout is given twice"],
  ['realm "\\x" {}', "s.ftl:1:7: expected a JSON string"],
  [`realm r { module m { config a ${"[".repeat(10_000)}`, "nested deeper than 64"],
  [`realm r { module m { config a Int${"?".repeat(10_000)}`, "nested deeper than 64"],
])("places syntax error %#", (text, message) => {
  expect(() => parseSchema(text, "s.ftl")).toThrow(message);
});

const awkward = [
  "as",
  "verb",
  "realm",
  "export",
  "Int",
  "tag",
  "to",
  "catch",
  "true",
  "a-b",
  "é",
  "",
  "1",
  "}",
  "//",
  "a.b",
];
const name = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: "binary", maxLength: 4 }));
const few = (item) => fc.array(item, { maxLength: 3 });
const object = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
const kind = (...kinds) => fc.constantFrom(...kinds);
const ref = object({ module: name, name }, { realm: name });
const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    object({ kind: kind("float", "string", "bool", "bytes", "time", "any", "unit") }),
    object({ kind: kind("int") }, { as: kind("bigint") }),
    object({ kind: kind("param"), name }),
    object({ kind: kind("array"), element: tie("type") }),
    object({ kind: kind("map"), key: tie("type"), value: tie("type") }, { as: kind("Map") }),
    object({ kind: kind("optional"), type: tie("type") }, { as: kind("null", "nullish") }),
    object({ kind: kind("ref"), ref }, { args: few(tie("type")), mimeTypes: few(name) }),
    object({ kind: kind("verb"), request: tie("type"), response: tie("type") }),
  ),
}));
const doc = fc.oneof(
  few(name).map((lines) => lines.join("\n ")),
  kind("a\r\n\n\tb \u001b[2J"),
);
const named = (required, optional) => object({ name, ...required }, { doc, ...optional });
const exportable = (required, optional) =>
  named({ visibility: kind("private", "export", "realm"), ...required }, optional);
const [flag, params, refs, ms] = [kind(true), few(name), few(ref), fc.nat(2e8)];
const fields = few(named({ type }, { alias: name }));
const retry = object({ attempts: fc.nat(), minBackoffMs: ms, maxBackoffMs: ms }, { catch: ref });
const enumOf = (style, variants, required, optional) =>
  exportable({ kind: kind("enum"), style: kind(style), variants: few(variants), ...required }, optional);
const tagValue = fc.oneof(name, fc.boolean(), kind(-1.5, 1e-7, 1e21, 3));
const uses = { calls: refs, publishes: refs, config: refs, secrets: refs, databases: refs };
const guarded = { cors: few(name), auth: flag, requestHeaders: few(name), responseHeaders: few(name) };
const headers = fc.dictionary(name, name, { maxKeys: 2, noNullPrototype: true });
const endpoint = object({ method: name, path: name }, { headers, cors: few(name), auth: fc.boolean(), errStatus: ms });
const method = named(
  { params: fields, response: type },
  { readOnly: flag, timeoutMs: ms, endpoints: few(endpoint), webhooks: few(type), ...uses },
);
const decl = fc.oneof(
  exportable(
    { kind: kind("agent"), params: fields, methods: few(method) },
    { mount: name, phantom: flag, webhookSuffix: name, ...guarded },
  ),
  named({ kind: kind("database") }, {}),
  named({ kind: kind("config", "secret"), type }, { hasDefault: flag }),
  exportable({ kind: kind("topic"), event: type, partitions: fc.nat(3) }),
  named({ kind: kind("subscription"), topic: ref, from: kind("beginning", "latest") }, { deadLetter: ref }),
  named({ kind: kind("fsm"), starts: few(name), transitions: few(object({ from: name, to: name })) }, { retry }),
  exportable({ kind: kind("typealias"), type }, { params }),
  exportable({ kind: kind("data"), fields }, { params, strict: flag }),
  enumOf("value", named({ value: name })),
  enumOf("value", named({ value: fc.maxSafeInteger() })),
  enumOf("type", named({ type }), {}, { params }),
  enumOf("tagged", named({ value: tagValue, fields }), { tag: name }, { params }),
  exportable(
    { kind: kind("verb"), request: type, response: type },
    {
      ingress: few(object({ method: name, path: name.map((text) => `/${text}`) })),
      ...{ timeoutMs: ms, strict: flag, subscribe: name, failure: type, cron: name, retry },
      ...uses,
      ...guarded,
    },
  ),
);
const anySchema = object({
  realms: few(object({ name, modules: few(named({ decls: few(decl) })) }, { external: flag })),
});

test("any schema parses back from its text, which is safe on a terminal, and passes the upload check", () => {
  const roundTrips = fc.property(anySchema, (schema) => {
    const text = printSchema(schema);
    const normal = normalizeSchema(schema);
    expect(text).not.toMatch(/(?![\n\t])\p{Cc}/u);
    expect(JSON.stringify(parseSchema(text))).toBe(JSON.stringify(normal));
    for (const module of normal.realms.flatMap((realm) => realm.modules))
      expect(checkModuleShape(module)).toEqual(module);
  });
  fc.assert(roundTrips, { seed: 1, numRuns: 300 });
});
