import { beforeAll, expect, test } from "bun:test";
import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { afterRun } from "../fixtures/support/cleanup.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { commitAll, git } from "../fixtures/support/git.ts";
import { bridgeFixtures, startLedger } from "../fixtures/support/grpc-ledger.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { pinRealm } from "../fixtures/support/pinned-realm.ts";
import { bareProjectUser, defaultProfileDir, editJson } from "../fixtures/support/project.ts";
import { realmClient } from "../fixtures/support/realms.ts";
import { until } from "../fixtures/support/wait.ts";

const bankCode = `import { callContext, FtlError, type Int } from "ftl";
import { bounce as shopBounce, report } from "ftl/@shop/balance";

export interface Withdrawal { cents: Int }

//ftl:verb export:realm
//ftl:callcontext request-headers=["X-Request-ID", "Authorization"] response-headers=["X-Cost"]
export function withdraw({ cents }: Withdrawal): { seen: (string | null)[] } {
  if (cents > 100) throw new FtlError("failed_precondition", "not enough");
  if (cents < 0) throw new Error("the vault's password is wrong");
  callContext.set("X-Cost", "3");
  return { seen: ["x-request-id", "authorization"].map((name) => callContext.get(name) ?? null) };
}

//ftl:verb export:realm
export async function bounce(): Promise<void> { await shopBounce(); }

//ftl:ingress GET /misfit
export async function misfit(): Promise<Int> { return report(); }

//ftl:verb export
export function audit(): string { return "private"; }
`;

const shopCode = `import { type AsyncResult, agent, BaseAgent, callAsync, callContext, fsm, start, subscription, topic } from "ftl";
import { bounce as bankBounce, withdraw } from "ftl/@bank/balance";
import { delete as erase, post, whoami } from "ftl/@books/ledger";

const seen: Record<string, (string | null)[]> = {};
// Only the ends of values, since ftl dev traces response bodies.
function note(place: string): void {
  seen[place] = ["x-request-id", "authorization", "cookie"].map((name) => callContext.get(name)?.slice(-5) ?? null);
}
const events = topic<string>("events");
subscription(events, "all", { from: "beginning" });
const machine = fsm("machine", start(entered));

//ftl:ingress POST /pay
//ftl:callcontext request-headers=["X-Request-ID", "Authorization", "Cookie"] response-headers=["X-Cost"]
export async function pay(order: { cents: number }): Promise<{ seen: (string | null)[] }> {
  return withdraw(order);
}

//ftl:ingress POST /spread
//ftl:callcontext request-headers=["X-Request-ID", "Authorization", "Cookie"]
export async function spread(): Promise<void> {
  note("ingress");
  await events.publish("e");
  await callAsync(later, "a", { callback: done });
  await machine.send("k", entered, "s");
  await Clerk.get("c").look();
}

//ftl:subscribe all
export function heard(_: string): void { note("event"); }
//ftl:verb
export async function later(_: string): Promise<string> {
  seen.realm = (await withdraw({ cents: 1 })).seen;
  note("async");
  return "";
}
//ftl:verb
export function done(_: AsyncResult<string, string>): void { note("callback"); }
//ftl:verb
export function entered(_: string): void { note("fsm"); }
@agent()
export class Clerk extends BaseAgent {
  constructor(readonly name: string) { super(); }
  look(): void { note("agent"); }
}
//ftl:verb export:realm
export function report(): Record<string, (string | null)[]> { return seen; }

//ftl:verb export:realm
export async function bounce(): Promise<void> { await bankBounce(); }

//ftl:ingress POST /books
//ftl:callcontext request-headers=["X-Request-ID"]
export async function books(): Promise<string[]> {
  const blank = { hash: "0", lines: [], totals: {}, notes: {}, scan: new Uint8Array(), rate: 0, final: false, links: [] };
  const postedAt = new Date(5);
  const entry = await post({ ...blank, id: 2n ** 62n + 1n, kind: "DEBIT", postedAt, paidBy: { name: "cardNumber", value: "42" } });
  const missing = await erase({ entryId: "e2" }).catch((error) => error.code);
  return [entry.id, entry.postedAt?.getTime(), entry.paidBy?.value, missing, (await whoami()).metadata["x-request-id"]].map(String);
}
`;

const credentials = { authorization: "Bearer hush-token", cookie: "hush-cookie=1" };
let bank;
let shop;
let bankNode;
let shopNode;
let token;

const post = (path, body = {}) =>
  shopNode.fetch(path, {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "x-request-id": "r-1", ...credentials },
  });

function publish(dir) {
  git(dir, "init", "-q");
  commitAll(dir);
}

async function startBridge() {
  const books = user(tempDir(), { env: { FTL_REALM_TOKEN: "books-token" } });
  const { address } = await startLedger();
  await books.ok(["realm", "import", "books", "--grpc", address, "--out", "."]);
  publish(books.cwd);
  const proxy = books.spawn(["realm", "proxy", "--bind", "127.0.0.1:0", "--json"]);
  afterRun(() => proxy.kill("SIGKILL"));
  const { value } = await proxy.stdout.getReader().read();
  return { repo: books.cwd, ingress: JSON.parse(Buffer.from(value).toString()).ingress };
}

async function connect(owner, realm, ingress, token) {
  await owner.ok(["config", "set", `${realm}-realm-endpoint`, ingress]);
  await owner.ok(["secret", "set", `${realm}-realm-token`], { stdin: token });
}

beforeAll(async () => {
  let books;
  [bank, shop, books] = await Promise.all([
    newProject({ "balance/balance.ts": bankCode }, { realm: "bank" }),
    newProject({ "balance/balance.ts": shopCode }, { realm: "shop" }),
    startBridge(),
  ]);
  pinRealm(
    bank.cwd,
    "shop",
    "module balance { export realm verb bounce(Unit) Unit export realm verb report(Unit) Int }",
  );
  bankNode = await startNode(bank, { shared: true });
  publish(bank.cwd);
  const bankRepo = join(tempDir(), "bank.git");
  git(bank.cwd, "clone", "-q", "--bare", ".", bankRepo);
  git(bank.cwd, "remote", "add", "origin", bankRepo);

  for (const repo of [bankRepo, books.repo])
    await shop.ok(["realm", "add", "--git-repo", repo, "--git-branch", "main"]);
  token = (await bank.ok(["realm", "grant", "shop"])).trim();
  await connect(shop, "bank", bankNode.ingress, token);
  await connect(shop, "books", books.ingress, "books-token");
  // The shop first builds with the bank's repository gone.
  renameSync(bankRepo, `${bankRepo}.gone`);
  shopNode = await startNode(shop, { shared: true });
  renameSync(`${bankRepo}.gone`, bankRepo);
}, 120_000);

test("the shop calls the bank with its request id, and without its user's credentials", async () => {
  const response = await post("/pay", { cents: 5 });
  expect([await response.json(), response.headers.get("x-cost")]).toEqual([{ seen: ["r-1", null] }, "3"]);
  expect(await (await post("/pay", { cents: 500 })).json()).toEqual({
    code: "failed_precondition",
    message: "not enough",
  });
  const crashed = await post("/pay", { cents: -1 });
  expect(await crashed.text()).not.toContain("password");
  await bankNode.logged(crashed.headers.get("ftl-request-id"));
});

test("the call context follows all that a request causes, and credentials are stored nowhere", async () => {
  expect((await post("/spread")).ok).toBe(true);
  const stored = ["r-1", null, null];
  await until(
    async () => Object.keys(await shopNode.call("balance.report")).length === 7,
    () => shopNode.log(),
  );
  expect(await shopNode.call("balance.report")).toEqual({
    ingress: ["r-1", "token", "kie=1"],
    ...{ event: stored, async: stored, callback: stored, fsm: stored, agent: stored },
    realm: ["r-1", null],
  });
  const state = [shop, bank].flatMap(({ cwd }) => [
    ...new Bun.Glob("**/*.{db,sqlite}*").scanSync({ cwd: join(cwd, ".ftl"), absolute: true }),
  ]);
  const onDisk = () => state.map((file) => readFileSync(file, "latin1")).join();
  await until(() => onDisk().includes("balance.report"), "the traces to be stored");
  const written = onDisk() + shopNode.log() + bankNode.log();
  expect(["r-1", "hush-", token].map((text) => written.includes(text))).toEqual([true, false, false]);
});

test("both realms record one trace, without credentials", async () => {
  const id = (await post("/pay", { cents: 5 })).headers.get("ftl-request-id");
  const traces = await Promise.all([shop, bank].map((owner) => until(() => owner.ok(["trace", id, "--json"]))));
  const [ours, theirs] = traces.map((trace) => /"traceId": "(\w+)"/.exec(trace)[1]);
  expect(theirs).toBe(ours);
  expect(["hush-", token].filter((text) => traces.join().includes(text))).toEqual([]);
});

test("ftl call sends a header, unless it has a line break", async () => {
  const call = (header) => shop.run(["call", "balance.pay", '{"cents":1}', "-H", header]);
  const [plain, broken] = await Promise.all([call("x-request-ID: r-2"), call("X-Request-ID: a\nb: c")]);
  expect([JSON.parse(plain.stdout).seen[0], broken.stderr]).toEqual(["r-2", expect.stringContaining("line break")]);
});

test("a verb that the bank did not export to realms cannot be reached", async () => {
  expect(await realmClient(bankNode.ingress, { token })("balance.audit")).toStartWith("not_found");
  await expect(realmClient(bankNode.ingress)("balance.withdraw")).rejects.toThrow("unauthenticated");
});

test("a deploy warns of a realm that has no endpoint or token, and of no other", async () => {
  const [unset, set] = await Promise.all(
    [bank, shop].map((owner) => owner.json(["deploy", "--no-build", "--dry-run"])),
  );
  expect(unset.warnings.join("\n")).toMatch(
    /^calls from balance to shop.*shop-realm-endpoint.*\n.*shop-realm-token.*$/,
  );
  expect(set.warnings).toEqual([]);
});

test("two realms that call each other stop at the depth limit", async () => {
  await connect(bank, "shop", shopNode.ingress, await shop.ok(["realm", "grant", "bank"]));
  await until(() => shopNode.call("balance.bounce").catch(({ code }) => code === "resource_exhausted"));
});

test("an answer that does not fit the pin has a code, names the realm, and is kept from the public", async () => {
  const message = expect.stringMatching(/balance.report@shop does not fit.*ftl realm update shop/);
  await expect(bankNode.call("balance.misfit")).rejects.toMatchObject({ code: "out_of_range", message });
  expect((await bankNode.fetch("/misfit")).status).toBe(500);
  await bankNode.logged("does not fit the pinned schema");
});

test("the shop calls a plain gRPC server through the proxy", async () => {
  expect(await (await post("/books")).json()).toEqual(["4611686018427387905", "5", "42", "not_found", "r-1"]);
});

test("the binary imports .proto files and OpenAPI, and lists what it leaves out", async () => {
  const importing = (...args) => user(tempDir()).ok(["realm", "import", "far", ...args]);
  const [ledger, pets] = await Promise.all([
    importing("--proto", join(bridgeFixtures, "common/money.proto"), join(bridgeFixtures, "ledger.proto")),
    importing("--openapi", join(bridgeFixtures, "pets.yaml")),
  ]);
  expect(ledger).toMatch(/ledger.post.*Not mapped:.*Ledger\/Watch/s);
  expect(pets).toMatch(/api.addPet.*Not mapped:.*POST \/photos/s);
});

test("realm update warns the shop of a change that breaks it", async () => {
  writeFiles(bank.cwd, { "balance/balance.ts": bankCode.replace("{ cents: Int }", "{ cents: Int; pin: string }") });
  await until(() => readFileSync(join(bank.cwd, "ftl-realm.textproto"), "utf8").includes('"pin"'));
  commitAll(bank.cwd);
  git(bank.cwd, "push", "-q", "origin", "main");
  const { stdout, stderr } = await shop.run(["realm", "update", "--dry-run"]);
  expect(stdout).toMatch(/breaking: verb balance.withdraw@bank: .*request.pin.*\n +BREAKS balance.later, balance.pay/);
  expect(stderr).toContain("the new API of bank breaks");
});

test("a profile is cloned to another cluster, which then says what it needs", async () => {
  const admin = bareProjectUser({ [`${defaultProfileDir}/config.json`]: '{"values": {"bank-realm-endpoint": "u"}}' });
  editJson(admin.cwd, ".ftl-project/project.json", { realm: "shop" });
  editJson(admin.cwd, `${defaultProfileDir}/profile.json`, { retryDefault: "3 1s" });
  const clone = (name, url) => admin.run(["profile", "clone", "default", name, "--remote", url]);
  expect((await clone("wrong", shopNode.ingress)).stderr).toContain("is a node's public port");
  await clone("live", shopNode.endpoint);
  expect(readdirSync(join(admin.cwd, ".ftl-project/profiles")).sort()).toEqual(["default", "live"]);
  expect(await admin.json(["profile", "dump", "live"])).toMatchObject({
    profile: { kind: "remote", url: shopNode.endpoint, retryDefault: "3 1s" },
    config: { "bank-realm-endpoint": "u" },
  });
  const { stderr } = await admin.run(["config", "unset", "bank-realm-endpoint", "-e", "live"]);
  expect(stderr).toContain("in use by the module balance");
});

test("a revoked token is refused, and a bank that is down is unavailable", async () => {
  expect(await bank.json(["realm", "grants"])).toMatchObject([{ caller: "shop" }]);
  await bank.ok(["realm", "revoke", "shop"]);
  await expect(shopNode.call("balance.pay", { cents: 1 })).rejects.toMatchObject({ code: "unauthenticated" });
  const refused = await post("/pay", { cents: 1 });
  const message = `internal error; request id ${refused.headers.get("ftl-request-id")}`;
  expect([refused.status, await refused.json()]).toEqual([500, { code: "internal", message }]);
  await shopNode.logged("refuses the token in bank-realm-token");
  await bankNode.kill();
  await expect(shopNode.call("balance.pay", { cents: 1 })).rejects.toMatchObject({ code: "unavailable" });
});
