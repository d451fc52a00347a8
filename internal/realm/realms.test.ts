import { beforeAll, expect, test } from "bun:test";
import { createServer } from "node:http";
import { createClient, createRouterTransport } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { afterRun, afterTest } from "../../fixtures/support/cleanup.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { realmClient, realmOf, serving } from "../../fixtures/support/realms.ts";
import { until } from "../../fixtures/support/wait.ts";
import { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { startAdminServer } from "../node/admin-server.ts";
import { openStore } from "../store/open.ts";
import { startRealms } from "./realms.ts";

const bankApi = realmOf(
  "bank",
  `module b {
  export realm data Errand { next [verb(Unit) Unit] }
  export realm verb pay(Any) Any +request-headers "X-Tenant", "Authorization" +response-headers "X-Cost", "Set-Cookie"
  export realm verb run(b.Errand) b.Errand
  export realm verb ping(Unit) Unit
  export verb inner(Unit) Unit
}`,
);
const shopApi = realmOf("shop", "module s { export realm verb open(Unit) Unit verb secret(Unit) Unit }");
const requestId = "0b9f3c1e-7a52-4c1d-9e60-5d2f8a7b4c33";
const text = (body) => Buffer.from(body).toString();
const ok = (body, headers) => ({ ok: true, body: Buffer.from(body), headers });

let records;
let bank;
let token;
/** What the bank's router got last, and how it answers. */
const runner = { call: undefined, answer: undefined };

function bankNode() {
  const invoke = async (call) => {
    runner.call = call;
    return runner.answer ?? ok(call.body);
  };
  const realms = startRealms({ records, invoke, setting: async () => undefined, maxBodyBytes: 1000, log() {} });
  realms.route("bank", [{ module: bankApi.modules[0] }]);
  const { url } = serving((request) => realms.serve(request, request.headers.get("traceparent") ?? undefined));
  return { url, admin: createClient(RealmService, createRouterTransport(realms.routes)) };
}

function shopNode(settings = {}, log = () => {}) {
  const values = { "bank-realm-endpoint": `${bank.url}/`, "bank-realm-token": `${token}\n`, ...settings };
  const realms = startRealms({
    records,
    invoke: undefined,
    setting: async (_, name) => values[name],
    maxBodyBytes: 1000,
    log,
  });
  realms.route("shop", [{ module: shopApi.modules[0], realms: [bankApi] }]);
  return (name, body = "{}", more = {}) =>
    realms.call({ verb: { module: "b", name, realm: "bank" }, body, requestId, caller: "s", ...more });
}

function answering(outcome) {
  runner.answer = outcome;
  afterTest(() => {
    runner.answer = undefined;
  });
}

beforeAll(async () => {
  const store = await openStore({ dataDir: tempDir(), log() {} });
  afterRun(() => store.close());
  records = store.records;
  bank = bankNode();
  ({ token } = await bank.admin.grant({ caller: "shop" }));
});

test("a call keeps its id, depth, deadline, trace and declared headers, and leaves credentials behind", async () => {
  answering(ok("1", { "x-cost": "3", "set-cookie": "a=b", "x-tenant": "other" }));
  const envelope = {
    headers: { "x-tenant": "acme", "x-other": "1", authorization: "user" },
    principal: { sub: "ada" },
    trace: "00-a-b-01",
  };
  const deadline = Date.now() + 20_000;
  const outcome = await shopNode()("pay", '"é"', { envelope, depth: 5, deadline });
  expect([text(outcome.body), outcome.headers]).toEqual(["1", { "x-cost": "3" }]);
  expect(runner.call).toMatchObject({ verb: { module: "b", name: "pay" }, requestId, depth: 5, caller: "@shop" });
  expect(runner.call.envelope).toEqual({ headers: { "x-tenant": "acme" }, trace: "00-a-b-01" });
  expect(runner.call.deadline).toBeWithin(deadline - 1000, deadline + 5000);
});

test("a server made with the Connect library is understood, and is sent no credentials", async () => {
  let seen;
  const call = ({ metadata, body }, { requestHeader }) => {
    seen = JSON.stringify([metadata, requestHeader.toJSON()]);
    return { response: { case: "body", value: body } };
  };
  const server = createServer(connectNodeAdapter({ routes: (router) => router.rpc(VerbService.method.call, call) }));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  afterTest(() => void server.close());
  const envelope = {
    headers: { "x-other": "kept", authorization: "hush", cookie: "hush" },
    principal: { sub: "hush" },
  };
  const outcome = await shopNode({ "bank-realm-endpoint": `http://127.0.0.1:${server.address().port}` })("pay", "[1]", {
    envelope,
  });
  expect(text(outcome.body)).toBe("[1]");
  expect(seen).toContain("kept");
  expect(seen).not.toContain("hush");
});

test.each([false, true])("the Connect library's client reaches only offered verbs (JSON: %p)", async (json) => {
  const call = realmClient(bank.url, { token, json });
  expect(await call("b.pay", [1], { headers: { "x-tenant": "acme" } })).toBe("[1]");
  expect(runner.call.envelope.headers).toEqual({ "x-tenant": "acme" });
  expect(await call("b.inner")).toBe("not_found: the realm bank offers no verb b.inner");
  expect(await call("b.gone")).toBe("not_found: the realm bank offers no verb b.gone");
  await expect(call("b.pay", {}, { context: { "X-Tenant": "a\r\nb: c" } })).rejects.toThrow("line break");
  await expect(call("b.pay", {}, { headers: { "ftl-call-depth": "-99" } })).rejects.toThrow("expected a number");
  await expect(call("b.pay", ["x".repeat(2000)])).rejects.toThrow("larger than 1000 bytes");
  await expect(realmClient(bank.url, { json })("b.pay")).rejects.toThrow("unauthenticated");
});

test("error codes are kept, and private errors and stacks stay at home", async () => {
  answering({ ok: false, error: { code: "out_of_range", message: "too much", stack: "at bank.ts" } });
  expect((await shopNode()("pay")).error).toEqual({ code: "out_of_range", message: "too much" });
  answering({ ok: false, error: { code: "unknown", message: "password wrong", private: true } });
  expect((await shopNode()("pay")).error).toEqual({
    code: "internal",
    message: `internal error; request id ${requestId}`,
  });
});

test("a VerbRef names only what its sender could call", async () => {
  const errand = (...next) => JSON.stringify({ next });
  const outcome = await shopNode()("run", errand("s.open", "b.ping@bank"));
  expect([runner.call.body, text(outcome.body)]).toEqual([
    errand("s.open@shop", "b.ping"),
    errand("s.open", "b.ping@bank"),
  ]);

  const direct = realmClient(bank.url, { token });
  for (const ref of ["b.inner", "b.inner@bank", "v.take@vault"]) {
    expect(await direct("b.run", errand(ref))).toStartWith(
      `invalid_argument: request.next[0]: ${ref} is not a verb that`,
    );
  }
  for (const ref of ["s.secret@shop", "v.take@vault"]) {
    answering(ok(errand(ref)));
    expect((await shopNode()("run", errand())).error.message).toContain(
      `${ref} is not a verb that the realm bank may name`,
    );
  }
});

test("a grant is stored as a hash, and it and its end reach every node", async () => {
  const other = bankNode();
  const [first, second] = [await bank.admin.grant({ caller: "mall" }), await bank.admin.grant({ caller: "mall" })];
  expect(JSON.stringify(await records.list("realm-grants"))).not.toContain(first.token.slice(5));
  const admits = (node, { token }) =>
    realmClient(node.url, { token })("b.ping").then(
      () => true,
      () => false,
    );
  expect([await admits(bank, first), await admits(other, first)]).toEqual([true, true]);

  await bank.admin.revoke({ caller: "mall", id: first.grant.id });
  expect([await admits(bank, first), await admits(bank, second)]).toEqual([false, true]);
  await until(async () => !(await admits(other, first)));
  await expect(bank.admin.revoke({ caller: "nobody" })).rejects.toThrow("has no grant");
  await expect(bank.admin.grant({ caller: "a b" })).rejects.toThrow("not a realm's name");
});

test.each([
  [{ "bank-realm-endpoint": undefined }, "failed_precondition", "ftl config set bank-realm-endpoint URL"],
  [{ "bank-realm-endpoint": "bank:8891" }, "failed_precondition", "is not an http:// or https:// URL"],
  [{ "bank-realm-token": undefined }, "unauthenticated", "ftl secret set bank-realm-token"],
  [{ "bank-realm-token": "stale" }, "unauthenticated", "refuses the token"],
])("the settings %j give %s, which is logged and kept from the public", async (settings, code, advice) => {
  const logged = [];
  const message = expect.stringContaining(advice);
  const { error } = await shopNode(settings, (entry) => logged.push(entry))("pay");
  expect(error).toEqual({ code, message, private: true });
  expect(logged).toMatchObject([{ level: "error", requestId, message }]);
});

test("https:// to a plain ingress is explained", async () => {
  const { error } = await shopNode({ "bank-realm-endpoint": bank.url.replace("http:", "https:") })("pay");
  expect(error).toEqual({ code: "unavailable", message: expect.stringContaining("with http://"), private: true });
});

test("an admin port is not taken for a refusal of the token", async () => {
  const admin = await startAdminServer({
    bind: { host: "127.0.0.1", port: 0 },
    auth: { tokens: ["the operator's"] },
    routes() {},
    maxMessageBytes: 1000,
  });
  afterTest(() => admin.stop(0));
  expect((await shopNode({ "bank-realm-endpoint": admin.url })("pay")).error.message).toContain("a node's admin port");
});

test("a verb's own refusal of a user stays public", async () => {
  answering({ ok: false, error: { code: "unauthenticated", message: "wrong PIN" } });
  expect((await shopNode()("pay")).error).toEqual({ code: "unauthenticated", message: "wrong PIN" });
});

test.each([
  ["is silent", () => new Promise(() => {}), "unavailable"],
  ["is behind a failing gateway", () => new Response("<html>", { status: 502 }), "unavailable"],
  ["is some web site", () => new Response("<html>"), "unknown"],
  ["redirects", () => Response.redirect(`${bank.url}/elsewhere`, 307), "unknown"],
  ["answers too much", () => new Response("x".repeat(2000)), "resource_exhausted"],
])("a remote that %s fails the call", async (what, fetch, code) => {
  const deadline = Date.now() + (what === "is silent" ? 200 : 20_000);
  expect((await shopNode({ "bank-realm-endpoint": serving(fetch).url })("pay", "{}", { deadline })).error.code).toBe(
    code,
  );
});
