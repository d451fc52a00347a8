import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { parseSchema } from "../text/parse.ts";
import { TypeIndex } from "../type-index.ts";
import { CodecError } from "./codec-error.ts";
import { Codecs } from "./codecs.ts";

const declarations = `
  data Item { sku String price Int }
  data Order { items [m.Item] note String? +alias json "msg" }
  data Strict +encoding strict { item m.Item? name String? +alias json "n" }
  data Optionals { plain Int? nulled Int? as null either Int? as nullish anything Any }
  data Untyped { value Any? }
  data Tree<T> { value T children [m.Tree<T>] }
  data Box<T> { content T? }
  data Mixed { big Int as bigint float Float? any Any }
  data Inherited { "__proto__" m.Item? constructor String? toString Int? }
  typealias Nest [m.Nest]
  enum Colour: String { Red = "red" }
  enum Level: Int { Low = 1 }
  enum Pet<T> { Cat T Ghost Unit }
  enum Shape tag kind { Circle = "circle" { radius Float } Flat = false {} }`;

function codecOf(type, options, verbRefs) {
  const { modules } = parseSchema(`realm r { module m { config c ${type} ${declarations} } }`).realms[0];
  return new Codecs(new TypeIndex(modules), { verbRefs }).for(modules[0].decls[0].type, options);
}

function failure(run) {
  try {
    run();
  } catch (error) {
    expect(error).toBeInstanceOf(CodecError);
    return error;
  }
  throw new Error("it was accepted");
}

const leaf = { value: 2n, children: [] };
test.each([
  ["Int", "-9007199254740991", -9007199254740991],
  ["[Int as bigint]", "[9223372036854775807,-9223372036854775808,1]", [2n ** 63n - 1n, -(2n ** 63n), 1n]],
  ["Float", "1.5", 1.5],
  ["Bool", "false", false],
  ["String", '"é\\n\\""', 'é\n"'],
  ["Bytes", '"AP8="', new Uint8Array([0, 255])],
  ["Bytes", '""', new Uint8Array()],
  ["Time", '"2024-02-29T12:00:00.500Z"', new Date(Date.UTC(2024, 1, 29, 12, 0, 0, 500))],
  ["Any", '{"a":[null,1,"x"]}', { a: [null, 1, "x"] }],
  ["Unit", "{}", undefined],
  ["[Int?]", "[null,1]", [undefined, 1]],
  ["{Int: String}", '{"-1":"a"}', { "-1": "a" }],
  ["{m.Colour: Int}", '{"red":1}', { red: 1 }],
  ["{m.Level: Bool} as Map", '{"1":true}', new Map([[1, true]])],
  ["{Int as bigint: Int} as Map", '{"9223372036854775807":1}', new Map([[2n ** 63n - 1n, 1]])],
  ["m.Tree<Int as bigint>", '{"value":1,"children":[{"value":2,"children":[]}]}', { value: 1n, children: [leaf] }],
  ["m.Box<Int? as null>", '{"content":null}', { content: null }],
  ["m.Nest", "[[],[[]]]", [[], [[]]]],
  ["m.Pet<m.Level>", '{"name":"Cat","value":1}', { name: "Cat", value: 1 }],
  ["m.Pet<Int>", '{"name":"Ghost","value":{}}', { name: "Ghost", value: undefined }],
  ["[m.Shape]", '[{"kind":"circle","radius":2},{"kind":false}]', [{ kind: "circle", radius: 2 }, { kind: false }]],
  ["verb(Int) Unit", '"orders.place"', "orders.place"],
])("%s travels as %s", (type, text, value) => {
  expect(codecOf(type).parse(text, "")).toStrictEqual(value);
  expect(codecOf(type).stringify(value, "")).toBe(text);
});

describe("reading", () => {
  test.each([
    [
      "m.Order",
      '{"items":[{"sku":"a","price":1},{"sku":"b","price":"3"}]}',
      'body.items[1].price: expected Int, got "3"',
    ],
    ["m.Order", '{"items":[],"msg":1}', "body.msg: expected String, got 1"],
    ["m.Order", "{}", "body.items: expected an array, got nothing"],
    ["m.Order", "[]", "body: expected Order as an object, got an array"],
    ["m.Order", "", "body: expected Order as an object, got nothing"],
    ["Int", "1.5", "expected Int, got 1.5"],
    ["Int", "9007199254740993", "got a number out of range"],
    ["Int as bigint", "9223372036854775808", "got a number out of range"],
    ["Int as bigint", "9007199254740993.5", "got a number out of range"],
    ["Float", "1e999", "expected Float"],
    ["Bool", `"${"x".repeat(1000)}"`, `got "${"x".repeat(40)}…"`],
    ["Unit", "0", "expected Unit"],
    ["{String: Int}", '{"a b":null}', 'body["a b"]: expected Int, got null'],
    ["{Int: Int}", '{"01":1}', 'expected Int, got "01"'],
    ["{m.Colour: Int}", '{"blue":1}', 'body.blue: expected one of "red"'],
    ["m.Level", '"1"', 'expected one of 1, got "1"'],
    ["m.Pet<Int>", '{"name":"constructor"}', 'body.name: expected one of "Cat", "Ghost"'],
    ["m.Shape", '{"kind":"circle"}', "body.radius: expected Float"],
    ["m.Strict", '{"nmae":"a"}', "body.nmae: unknown field; did you mean name?"],
    ["verb(Int) Unit", '"place"', 'written "module.verb"'],
  ])("refuses bad %s (%#)", (type, text, message) => {
    expect(failure(() => codecOf(type).parse(text, "body")).message).toContain(message);
  });

  test.each(["AP8", "AP9=", "AP 8=", "_-8=", "AP8=AP8="])("refuses %p as base64", (text) => {
    expect(() => codecOf("Bytes").decode(text, "")).toThrow("expected Bytes");
  });

  test.each([
    ...["2023-02-29", "2100-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "2024-01-00"].map(
      (day) => `${day}T00:00:00Z`,
    ),
    ...["", "T24:00:00Z", "T00:00:00", "T00:00Z"].map((time) => `2024-01-01${time}`),
  ])("refuses %p as a time", (text) => {
    expect(() => codecOf("Time").decode(text, "")).toThrow("expected Time");
  });

  test("reads a time with an offset and nanoseconds", () => {
    expect(codecOf("Time").decode("0099-01-01t01:30:00.123999999+01:30", "").toISOString()).toBe(
      "0099-01-01T00:00:00.123Z",
    );
  });

  test.each(["", " \n", "null", '{"a":1}'])("reads %p as Unit", (text) => {
    expect(codecOf("Unit").parse(text, "")).toBeUndefined();
  });

  test("gives null or absence as what each type admits", () => {
    const codec = codecOf("m.Optionals");
    expect(codec.parse("{}", "")).toStrictEqual({ nulled: null });
    const nulls = { nulled: null, either: null, anything: null };
    expect(codec.decode({ plain: null, ...nulls }, "")).toStrictEqual(nulls);
  });

  test("keeps an optional Any absent too, until it leaves by HTTP or is a key", () => {
    const written = (value, options) => codecOf("m.Untyped", options).stringify(value, "");
    expect(written({})).toBe("{}");
    for (const json of [written({ value: null }), written({}, { http: true }), written({}, { key: true })])
      expect(json).toBe('{"value":null}');
  });

  test("writes nothing as null, but keeps a field that admits both absent until it leaves by HTTP or is a key", () => {
    const written = (value, options) => codecOf("m.Optionals", options).stringify(value, "");
    const nulls = '{"plain":null,"nulled":null,"either":null,"anything":null}';
    expect(written({})).toBe(nulls.replace('"either":null,', ""));
    expect([written({ either: null }), written({}, { http: true }), written({}, { key: true })]).toEqual([
      nulls,
      nulls,
      nulls,
    ]);
  });

  test("keeps bigints to the fields that ask for them", () => {
    const codec = codecOf("m.Mixed");
    const text = '{"big":9007199254740993,"float":9007199254740993,"any":[9007199254740993]}';
    const expected = { big: 9007199254740993n, float: 2 ** 53, any: [2 ** 53] };
    expect(codec.parse(text, "")).toEqual(expected);
    expect(codec.decode(codec.readJson(text, ""), "")).toEqual(expected);
  });

  test("drops unknown fields, unless the data or the codec is strict", () => {
    const json = { n: "a", item: { sku: "a", price: 1, extra: 1 } };
    expect(codecOf("m.Strict").decode(json, "")).toEqual({ name: "a", item: { sku: "a", price: 1 } });
    expect(() => codecOf("m.Strict", { strict: true }).decode(json, "")).toThrow(/^item\.extra: unknown field$/);
    expect(codecOf("m.Shape", { strict: true }).decode({ kind: false }, "")).toEqual({ kind: false });
    expect(() => codecOf("m.Shape", { strict: true }).decode({ kind: false, radius: 1 }, "")).toThrow("radius");
  });

  test("refuses JSON deeper than 128, even in a field that it would drop", () => {
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
    expect(codecOf("m.Nest").stringify(codecOf("m.Nest").parse(nested(128), ""), "")).toBe(nested(128));
    expect(() => codecOf("Unit").parse(`{"a":${nested(128)}}`, "body")).toThrow("body: JSON is nested deeper than 128");
    expect(codecOf("String").parse(`"\\"${nested(200)}"`, "")).toBe(`"${nested(200)}`);
  });

  test.each([
    ['{"a":1,}', "line 1, column 8: expected a key in double quotes"],
    ['{\n  "a" 1}', "line 2, column 7: expected a colon"],
    ['[{},[],"\\n" 2]', "line 1, column 13: expected a comma or ]"],
    ['{"a":tru}', "line 1, column 6: expected a value"],
    ['["a', "line 1, column 4: expected a closing quote or a valid escape, but the text ends"],
    ["{} x", "line 1, column 4: expected the end of the text"],
  ])("places the fault in %j", (text, place) => {
    expect(failure(() => codecOf("Any").parse(text, "body")).message).toBe(`body: malformed JSON at ${place}`);
  });

  test("can word any failure without the value or its keys", () => {
    for (const text of ['{"hunter2":"hunter2"}', '{"hunter2":{"hunter2":1}}', '{"a":{"n":2222}}', "hunter2"]) {
      expect(failure(() => codecOf("{String: m.Strict}").parse(text, "key")).withoutValue).toMatch(/^key[^2]+$/);
    }
  });
});

describe("writing", () => {
  const cyclic = { value: 1, children: [] };
  cyclic.children.push(cyclic, cyclic);
  test.each([
    ["Float", Number.NaN, "response: expected Float, got NaN"],
    ["Int", 2 ** 53, "out of range"],
    ["Int as bigint", 2n ** 63n, "out of range"],
    ["Time", new Date(Number.NaN), "got an invalid Date"],
    ["Time", new Date(Date.UTC(10_000, 0)), "in the years 0 to 9999"],
    ["Bytes", [1], "expected Bytes"],
    ["m.Order", { items: [Promise.resolve()] }, "response.items[0].sku: expected String, got nothing"],
    ["{String: Int}", new Map(), "expected an object, got a Map"],
    ["{String: Int} as Map", {}, "expected a Map"],
    ["Any", { a: [Number.POSITIVE_INFINITY] }, "response.a[0]: expected a finite number"],
    ["Any", { run() {} }, "response.run: expected a value that JSON can hold, got a function"],
    ["Any", cyclic, "or contains itself"],
    ["m.Tree<Int>", cyclic, "or contains itself"],
  ])("refuses bad %s (%#)", (type, value, message) => {
    const error = failure(() => codecOf(type).stringify(value, "response"));
    expect(error.message).toContain(message);
    expect(error.message.length).toBeLessThan(250);
  });

  test("leaves out unknown fields, and writes the alias only over HTTP", () => {
    const order = { items: [], note: "hi", passwordHash: "x", toJSON: () => "forged" };
    expect(codecOf("m.Order").stringify(order, "")).toBe('{"items":[],"note":"hi"}');
    expect(codecOf("m.Order", { http: true }).stringify(order, "")).toBe('{"items":[],"msg":"hi"}');
    for (const key of ["note", "msg"]) {
      expect(codecOf("m.Order", { http: true }).decode({ items: [], [key]: "hi" }, "").note).toBe("hi");
    }
  });

  test("writes what an Any holds as the typed codecs would", () => {
    const value = [2n ** 60n, new Date(0), new Uint8Array([1]), new Map([["a", new Set([1])]]), { gone: undefined }];
    expect(codecOf("Any").stringify(value, "")).toBe(
      '[1152921504606846976,"1970-01-01T00:00:00.000Z","AQ==",{"a":[1]},{}]',
    );
  });
});

test("inherited properties are not fields, and __proto__ is an ordinary key", () => {
  expect(codecOf("m.Inherited").stringify(codecOf("m.Inherited").parse("{}", ""), "")).toBe(
    '{"__proto__":null,"constructor":null,"toString":null}',
  );
  for (const type of ["m.Inherited", "{String: m.Item}", "Any"]) {
    const value = codecOf(type).parse('{"__proto__":{"sku":"a","price":1}}', "");
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(codecOf(type).stringify(value, "")).toStartWith('{"__proto__":{"sku":"a","price":1}');
  }
});

test("any text can be a name, alias, tag or value, and stays text", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom('"]; throw 1; //', "`", "\\", "*/", "\u2028", "__proto__"),
  );
  const travels = fc.property(
    fc.uniqueArray(text, { minLength: 3, maxLength: 3 }),
    text,
    ([tag, name, alias], value) => {
      const fields = [{ name, alias, doc: value, type: { kind: "string" } }];
      const decl = { kind: "enum", style: "tagged", name: value, tag, variants: [{ name, value, fields }] };
      const codecs = new Codecs(new TypeIndex([{ name: "m", decls: [decl] }]));
      const codec = codecs.for({ kind: "ref", ref: { module: "m", name: value } }, { http: true, strict: true });
      const json = JSON.stringify({ [tag]: value, [alias]: value });
      expect(codec.stringify(codec.parse(json, ""), "")).toBe(json);
    },
  );
  fc.assert(travels, { seed: 1, numRuns: 200 });
});

test("hands verb references to the hooks, and places their errors", () => {
  const codec = codecOf(
    "[verb(Int) Unit]",
    { http: true },
    {
      decode(ref, type, http) {
        if (ref.name === "hidden") throw new Error("not yours to call");
        return { ref, takes: type.request.kind, http };
      },
      encode: (held) => held.ref,
    },
  );
  const held = [{ ref: { module: "a", name: "b" }, takes: "int", http: true }];
  expect(codec.parse('["a.b"]', "")).toEqual(held);
  expect(codec.stringify(held, "")).toBe('["a.b"]');
  expect(failure(() => codec.parse('["a.hidden"]', "body")).message).toBe("body[0]: not yours to call");
});

test("keeps one codec for each type and set of options", () => {
  const codecs = new Codecs(new TypeIndex([]));
  expect(codecs.for({ kind: "int" })).toBe(codecs.for({ kind: "int" }));
  expect(codecs.for({ kind: "int" })).not.toBe(codecs.for({ kind: "int" }, { http: true }));
});
