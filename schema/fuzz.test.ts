import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { holds, mistyped, unlessRefused } from "../fixtures/support/fuzz.ts";
import { parseContextDirective, printContextDirective, uniteHeaders } from "./call-context.ts";
import { CodecError } from "./codec/codec-error.ts";
import { Codecs } from "./codec/codecs.ts";
import { findSyntaxError } from "./codec/json-syntax.ts";
import { parseCron } from "./cron.ts";
import { formatDuration, parseDuration } from "./duration.ts";
import { parseRetry } from "./retry.ts";
import { parseRoutePattern, pathShape } from "./route-pattern.ts";
import { parseSchema } from "./text/parse.ts";
import { printSchema } from "./text/print.ts";
import { SchemaSyntaxError } from "./text/tokens.ts";
import { TypeIndex } from "./type-index.ts";
import { validateSchema } from "./validate/schema.ts";

test("a duration reads back as it was written", () => {
  holds(fc.property(fc.maxSafeNat(), (ms) => parseDuration(formatDuration(ms)) === ms));
  holds(
    fc.property(mistyped("1d2hr3m4.5s6ms"), (text) => {
      const ms = parseDuration(text);
      return ms === undefined || parseDuration(formatDuration(ms)) === ms;
    }),
  );
});

test("a retry policy is refused, or means the same when spelled out", () => {
  holds(
    fc.property(mistyped("5 1s 1m catch a.b", "0 catch b", "2hr"), (text) => {
      const retry = unlessRefused(() => parseRetry(text, "m"), /^retry: /);
      if (!retry) return;
      const spelled = `${retry.attempts} ${formatDuration(retry.minBackoffMs)} ${formatDuration(retry.maxBackoffMs)}`;
      expect(retry).toMatchObject(parseRetry(spelled));
    }),
  );
});

test("a cron pattern is refused, or only ever ticks forward", () => {
  const patterns = mistyped("*/5 1-3 L * *", "0 30 2 * 3 5#2 2040", "Mon-Fri", "@daily", "90s", "30 2 * * * tz=CET");
  holds(
    fc.property(patterns, fc.integer({ min: 1.7e12, max: 2.5e12 }), (text, now) => {
      const schedule = unlessRefused(() => parseCron(text), /^invalid cron pattern ".*": \S/s);
      expect(schedule?.next(now) ?? Number.POSITIVE_INFINITY).toBeGreaterThan(now);
    }),
    100,
  );
});

test("a route pattern is refused, or has a shape that stands for the same requests", () => {
  holds(
    fc.property(mistyped("/users/{id}/a%2Fb/{*rest}", "/café/%2e/"), (path) => {
      const segments = unlessRefused(() => parseRoutePattern(path), /^the path "/);
      if (!segments) return;
      const again = parseRoutePattern(
        pathShape(path)
          .replace(/(?<!\{)\*/g, "%2A")
          .replace(/\{(\*?)\}/g, (_, star, at) => `{${star}v${at}}`),
      );
      const meaning = ({ kind, text }) => [kind, text];
      expect(again.map(meaning)).toEqual(segments.map(meaning));
    }),
  );
});

test("call-context headers are refused, or read back as they are printed", () => {
  holds(
    fc.property(mistyped(`request-headers=["X-A", 'b'] response-headers=[C]`), (text) => {
      const read = unlessRefused(() => parseContextDirective(text), /^expected a list|is given twice$/);
      const headers = uniteHeaders(read ?? {});
      const names = Object.values(headers).flat();
      if (names.length === 0 || !names.every((name) => /^[\w'-]+$/.test(name))) return;
      expect(parseContextDirective(printContextDirective(headers))).toEqual(headers);
    }),
  );
});

const schemaText = `realm r { module m {
  // Doc.
  config limit Int +default
  topic placed m.Order +partitions 8
  subscription mailing m.placed +from beginning
  fsm payment +retry 10 1s 1h { start pay transition pay to pay }
  typealias Ids [Int as bigint]
  enum Level: Int { Low = 1 }
  enum Pet<T> { Cat T Ghost Unit }
  enum Shape tag kind { Circle = "circle" { radius Float } Flat = "flat" {} }
  data Order { id Int ids m.Ids at Time file Bytes note String? as null +alias json "msg" any Any
    stock {m.Level: Bool} as Map pet m.Pet<String> shapes [m.Shape] next m.Order? }
  verb pay(String) Unit +timeout 1m
  verb tick(Unit) Unit +cron "0 * * * *"
  verb mail(m.Order) Unit +subscribe mailing +retry 5 1s 1m
  export data Query { id Int tags [String]? }
  export verb show(m.Query) Unit +ingress http GET /orders/{id} +cors "*" +config m.limit
  agent Till(id String) +mount /tills/{id} { method open(float Int) Unit +endpoint POST /?f={float} +readonly }
} }`;

test("schema text is refused at a line and column, or is validated and prints stably", () => {
  expect(validateSchema(parseSchema(schemaText))).toEqual([]);
  holds(
    fc.property(mistyped(schemaText), (text) => {
      const schema = unlessRefused(() => parseSchema(text, "s"), /^s:\d+:\d+: /, SchemaSyntaxError);
      if (!schema) return;
      validateSchema(schema);
      const printed = printSchema(schema);
      expect(printSchema(parseSchema(printed))).toBe(printed);
    }),
    300,
  );
});

const order = `{"id":1,"ids":[9007199254740993],"at":"2030-01-02T03:04:05.678+01:00","file":"aGk=","note":null,
"any":{"a":[1.5e3,"\\u00e9"]},"stock":{"1":true},"pet":{"name":"Cat","value":"x"},"shapes":[{"kind":"circle","radius":0.5}]}`;

test.each([{}, { http: true, strict: true }])("a codec %j refuses at a place, or settles on one text", (options) => {
  const { modules } = parseSchema(schemaText).realms[0];
  const codec = new Codecs(new TypeIndex(modules)).for({ kind: "ref", ref: { module: "m", name: "Order" } }, options);
  expect(codec.parse(order, "body").ids).toEqual([9007199254740993n]);
  holds(
    fc.property(mistyped(order), (text) => {
      const value = unlessRefused(() => codec.parse(text, "body"), /^body[.[:]/, CodecError);
      if (value === undefined) return;
      // Any is not walked as it is read, so a number beyond a float's range is refused only when written.
      const written = unlessRefused(() => codec.stringify(value, ""), /^any\b.*finite number/, CodecError);
      if (written === undefined) return;
      expect(codec.stringify(codec.parse(written, ""), "")).toBe(written);
    }),
    300,
  );
});

test("a JSON syntax error is found exactly where the engine has one", () => {
  holds(
    fc.property(mistyped(order), (text) => {
      const parsed = unlessRefused(() => [JSON.parse(text)], /./, SyntaxError);
      const { offset, expected } = findSyntaxError(text);
      expect(offset === text.length && expected === "the end of the text").toBe(parsed !== undefined);
    }),
  );
});
