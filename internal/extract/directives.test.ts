import { expect, test } from "bun:test";
import { errorsOf, schemaOf, warmBench } from "../../fixtures/support/build.ts";

test("reads every directive of a verb, however the function is exported", async () => {
  const { module, errors } = await warmBench().build({
    "m/m.ts": `import type { CatchRequest } from "ftl";
      /** Lists them. */
      // ftl:ingress http get /orders // the first route
      //ftl:ingress GET /all
      //ftl:cors https://a.example, https://b.example
      //ftl:timeout 1m30s
      //ftl:encoding strict
      export const list = (query: { n?: number }) => [query.n ?? 0];
      //ftl:cron 0 * * * *  tz=Europe/Berlin
      //ftl:retry 5 1s 1m catch giveUp
      function tick() {}
      export { tick as renamed };
      //ftl:verb export:realm
      export default function giveUp(_: CatchRequest<unknown>) {}`,
    "m/m.test.ts": "//ftl:verb\nexport function inTest(): number { return 'wrong'; }",
  });
  expect(errors).toEqual([]);
  expect(module("m").schema.decls.filter(({ kind }) => kind === "verb")).toMatchObject([
    { name: "giveUp", visibility: "realm" },
    {
      name: "list",
      doc: "Lists them.",
      visibility: "export",
      ingress: [
        { method: "GET", path: "/all" },
        { method: "GET", path: "/orders" },
      ],
      cors: ["https://a.example", "https://b.example"],
      timeoutMs: 90_000,
      strict: true,
    },
    {
      name: "tick",
      visibility: "private",
      cron: "0 * * * * tz=Europe/Berlin",
      retry: { attempts: 5, minBackoffMs: 1000, maxBackoffMs: 60_000, catch: { module: "m", name: "giveUp" } },
    },
  ]);
});

test("reports every misspelt, misplaced or malformed directive in one go, with advice", async () => {
  const cases = [
    ["//ftl:vreb\nexport function $() {}", "unknown directive //ftl:vreb\n  did you mean //ftl:verb?"],
    ["//ftl: verb export\nexport function $() {}", "did you mean //ftl:verb export?"],
    ["// ftl verb\nexport function $() {}", "did you mean //ftl:verb?"],
    ["///FTL:verb\nexport function $() {}", "did you mean //ftl:verb?"],
    ["/* ftl:verb */\nexport function $() {}", "did you mean //ftl:verb?"],
    ["/**\n * ftl:verb\n */\nexport function $() {}", "did you mean //ftl:verb?"],
    ["//ftl:verb exprot\nexport function $() {}", 'verb: unexpected "exprot"\n  did you mean export?'],
    ["//ftl:verb\n//ftl:verb\nexport function $() {}", "//ftl:verb is given twice"],
    ["//ftl:verb\nfunction $() {}", "is not exported\n  put export in front of it"],
    ["//ftl:verb\nexport function $(a: string, b: string) {}", "takes more than one parameter"],
    ["//ftl:verb\nexport function $<T>(a: T) {}", "is generic"],
    ["//ftl:verb\ninterface $ {}", "did you mean //ftl:data, //ftl:enum or //ftl:typealias?"],
    ["//ftl:export\nexport function $() {}", "belongs above a topic\n  write export after //ftl:verb"],
    ['import { secret } from "ftl";\n//ftl:export\nexport const $ = secret("key");', "a secret is always private"],
    [
      "//ftl:ingress GET /same\nexport function $() {}\n//ftl:ingress GET /same/\nexport function twin() {}",
      "of twin has the same shape as GET /same",
    ],
    ["//ftl:timeout 2m\nexport function $() {}", "is not one\n  add //ftl:verb above it"],
    ["//ftl:verb\n//ftl:timeout soon\nexport function $() {}", 'timeout: expected a duration, got "soon"'],
    ["//ftl:ingress /path\nexport function $() {}", "write //ftl:ingress [http] METHOD /path"],
    ["//ftl:cron 0 0 30 2 *\nexport function $() {}", "never fires"],
    ["//ftl:verb\n//ftl:retry 5s 2s\nexport function $() {}", "the maximum backoff 2s is below the minimum 5s"],
    ['//ftl:data\ntype $ = "a" | "b";', "is not an object type\n  did you mean //ftl:enum?"],
    ["interface $ { a: string; //ftl:alias x\n b: string }", "//ftl:alias belongs above a field"],
    ["function $() {\n//ftl:verb\nfunction inner() {} }", "at the top level of a file"],
    ["const $: number = '';", "Type 'string' is not assignable to type 'number'. (TS2322)"],
    ["//ftl:verb", "//ftl:verb belongs above an exported function"],
  ];
  const errors = await errorsOf(cases.map(([code], index) => code.replace("$", `f${index}`)).join("\n"));
  expect(errors).toEqual(cases.map(([, message]) => expect.stringContaining(message)));
  expect(errors[0]).toStartWith("m/m.ts:1:1: ");
});

test("leaves alone what only looks like a directive", async () => {
  const schema = await schemaOf(`
    // FTL: data is kept for a week.
    // ftl export is how it gets out
    /** Write //ftl:verb above it. */
    export const text = "//ftl:nope" + \`
    //ftl:nope \${1}\` + /[//ftl:nope]/.source;
    // //ftl:verb
    export function retired() {}`);
  expect(schema).toMatch(/^module m { ?} ?$/);
});

test("refuses a verb in shared code", async () => {
  const errors = await errorsOf({
    "m/m.ts": 'import "../shared/a";',
    "shared/a.ts": "//ftl:verb\nexport function a() {}",
  });
  expect(errors).toEqual([expect.stringContaining("shared/a.ts:2:17: the verb a is outside the folder of m")]);
});
