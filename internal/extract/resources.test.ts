import { expect, test } from "bun:test";
import { errorsOf, warmBench } from "../../fixtures/support/build.ts";
import { refKey } from "../../schema/model.ts";

const stock = `import { topic } from "ftl";
  //ftl:export
  export const added = topic<string>("item-added");
  ${["a", "b", "c", "d"].map((name) => `//ftl:verb export\nexport function ${name}() {}`).join("\n")}`;

async function declsOf(files) {
  const { errors, module } = await warmBench().build({ "stock/s.ts": stock, ...files });
  expect(errors).toEqual([]);
  return Object.fromEntries(module("m").schema.decls.map((decl) => [decl.name, decl]));
}

test("extracts settings, topics, subscriptions and state machines", async () => {
  const decls = await declsOf({
    "shared/keys.ts": 'import * as ftl from "ftl"; export const key = ftl.secret("key").map((text) => text.length);',
    "m/again.ts": 'import { config } from "ftl"; config("limit", { default: 1 });',
    "m/m.ts": `import { config as setting, type FailedEvent, fsm, start, subscription, topic, transition } from "ftl";
      import { "item-added" as added } from "ftl/stock";
      import "../shared/keys";
      const partitions = 8;
      setting("limit", { default: 5 });
      /** What could not be mailed. */
      //ftl:export
      const lost = topic<FailedEvent<string>>("lost", { partitions });
      subscription(added, "mailing", { from: "beginning", deadLetter: lost });
      //ftl:subscribe mailing
      export function opened(_: string) {}
      //ftl:verb
      export function paid(_: number) {}
      //ftl:retry 3 1s
      export const payment = fsm("payment", start(opened), transition(opened, paid));`,
  });
  expect(decls).toMatchObject({
    key: { kind: "secret", type: { kind: "string" } },
    limit: { kind: "config", type: { kind: "float" }, hasDefault: true },
    lost: { kind: "topic", doc: "What could not be mailed.", visibility: "export", partitions: 8 },
    mailing: { topic: { module: "stock", name: "item-added" }, from: "beginning", deadLetter: { name: "lost" } },
    opened: { subscribe: "mailing" },
    payment: { starts: ["opened"], transitions: [{ from: "opened", to: "paid" }], retry: { attempts: 3 } },
  });
});

test("extracts a database once, with the secret for its URL and the verbs that use it", async () => {
  const decls = await declsOf({
    "m/again.ts": 'import { database } from "ftl"; database("main", { camelCase: true });',
    "m/m.ts": `import { database } from "ftl";
      const db = database("main");
      //ftl:verb
      export const count = async () => (await db<{ n: number }[]>\`select 1 as n\`).map(({ n }) => n);`,
  });
  expect(decls).toMatchObject({
    main: { kind: "database" },
    "main-dsn": { kind: "secret", type: { kind: "string" } },
    count: { databases: [{ module: "m", name: "main" }], response: { element: { kind: "float" } } },
  });
});

test("puts a module's ingress defaults on the verbs that have routes", async () => {
  const decls = await declsOf({
    "m/m.ts": `import { ingressDefaults } from "ftl";
      ingressDefaults({ cors: ["https://a.example"], onError: (error) => ({ body: { why: error.message } }) });
      //ftl:ingress GET /routed
      //ftl:cors https://b.example
      export function routed() {}
      //ftl:verb
      export function inner() {}`,
  });
  expect(decls).toMatchObject({
    routed: { cors: ["https://a.example", "https://b.example"], failure: { ref: { name: "ErrorBody" } } },
    ErrorBody: { fields: [{ name: "why" }] },
  });
  expect(decls.inner).not.toContainAnyKeys(["cors", "failure"]);
});

test("refuses ingress defaults that the build cannot read, or that are given twice", async () => {
  const code =
    'import { ingressDefaults } from "ftl"; ingressDefaults({ cors: "a b".split(" ") }); ingressDefaults({});';
  expect(await errorsOf(code)).toEqual([
    expect.stringContaining("cors is not known at build time"),
    expect.stringContaining("ingressDefaults() is called a second time"),
  ]);
});

test("finds what a verb uses through its helpers, and no more", async () => {
  const decls = await declsOf({
    "m/parts.ts": `import { config, secret, topic } from "ftl";
      import * as stock from "ftl/stock";
      export const settings = { used: config("used"), unused: config("unused") };
      const client = secret("token").map((token) => ({ token }));
      const events = topic<string>("events");
      export class Mailer { send() { return events.publish(client.get().token); } }
      export function ping(n: number): unknown { return n ? pong(n) : stock.a(); }
      const pong = (n: number) => ping(n - 1);
      export const { b } = stock;`,
    "m/m.ts": `import { call, callAsync, fsm, ref, start, type AsyncResult } from "ftl";
      import { c, d } from "ftl/stock";
      import * as parts from "./parts";
      const machine = fsm("machine", start(state));
      //ftl:verb
      export async function helped() { parts.ping(1); parts.settings.used.get(); await new parts.Mailer().send(); await parts.b(); }
      //ftl:verb
      export async function routed() { await call(helped); await callAsync<void, void>(c, undefined, { callback }); ref(d); }
      //ftl:verb
      export async function direct() { await routed(); await machine.send("key", state, ""); }
      //ftl:verb
      export function callback(_: AsyncResult<void, void>) {}
      //ftl:verb
      export function state(_: string) { parts.settings.unused.get(); }`,
  });
  const uses = ({ calls = [], publishes = [], config = [], secrets = [] }) =>
    [...calls, ...publishes, ...config, ...secrets].map(refKey);
  expect(uses(decls.helped)).toEqual(["stock.a", "stock.b", "m.events", "m.used", "m.token"]);
  expect(uses(decls.routed)).toEqual(["m.callback", "m.helped", "stock.c", "stock.d"]);
  expect(uses(decls.direct)).toEqual(uses(decls.routed));
});

test("reports a resource that the build cannot read", async () => {
  const errors = await errorsOf(`import { config, fsm, start, subscription, topic } from "ftl";
config(String(1));
export const later = () => void topic("later");
const events = topic("events", { partitions: Number("2") });
subscription([events][0]!, "picked");
const options = { from: "latest" } as const;
subscription(events, "spread", { ...options });
fsm("machine", start(later), ...[start(later)]);`);
  expect(errors.map((error) => error.split("\n")[0])).toEqual([
    "m/m.ts:2:8: the name given to config() is not known at build time",
    "m/m.ts:3:33: topic() is called inside a function, a class or a block",
    "m/m.ts:4:46: partitions is not known at build time",
    "m/m.ts:5:14: the build cannot tell which topic this is",
    "m/m.ts:7:34: the build cannot read these options",
    "m/m.ts:8:1: fsm machine has no start state",
    "m/m.ts:8:22: a state of machine is not a verb of m",
    "m/m.ts:8:30: the build cannot read this rule",
  ]);
});
