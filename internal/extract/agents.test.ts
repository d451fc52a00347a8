import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { errorsOf, schemaOf, warmBench } from "../../fixtures/support/build.ts";

const sdk = `import { agent, BaseAgent, config, createWebhook, endpoint, readOnly, Result } from "ftl";
import type { Int, Principal, UnstructuredBinary } from "ftl";\n`;
const cart = (members, options = `{ mount: "/carts/{user}" }`) => `${sdk}
@agent(${options})
export class Cart extends BaseAgent {
  constructor(readonly user: string) { super(); }
  ${members}
}`;
const built = (file) => readFileSync(join(warmBench().root, ".ftl/build", file), "utf8");

test("reads an agent's options, public methods and endpoints", async () => {
  const members = `
    private items: string[] = [];
    /** Adds one. */
    @endpoint({ post: "/items?n={count}", headers: { "X-Tenant": "tenant" }, auth: false, cors: origins })
    @endpoint({ custom: { method: "purge", path: "/" } })
    //ftl:timeout 2m
    async add(sku: string, count = 1 as Int, tenant?: string, note: string | null = null) { this.hidden(); }
    @endpoint({ get: "/" }) @readOnly()
    list(who: Principal): string[] { return this.items; }
    private hidden() {}
    protected guarded() {}
    #secret() {}
    static helper() {}
    get size() { return 0; }`;
  const code = cart(members, `{ mount: "/carts/{user}", export: true, auth: true, webhookSuffix: "/c/{user}" }`);
  expect(await schemaOf(code.replace("\n@agent", `const origins = ["https://app.example"];\n@agent`))).toBe(
    "module m { export agent Cart(user String) +mount /carts/{user} +auth +webhook-suffix /c/{user} { // Adds one. " +
      "method add(sku String, count Int?, tenant String?, note String? as nullish) Unit +endpoint PURGE / " +
      '+endpoint POST /items?n={count} headers "X-Tenant" = tenant cors "https://app.example" auth false +timeout 2m ' +
      "method list(who builtin.Principal) [String] +endpoint GET / +readonly } } ",
  );
});

test("maps Result, written or inferred, and binary bodies to builtins", async () => {
  const schema = await schemaOf(
    cart(`
      written(): Result<void, { why: string }> { return Result.ok(); }
      inferred(n: number) { return n > 0 ? Result.ok([n]) : Result.err("negative"); }
      photo(png: UnstructuredBinary<["image/png", "image/gif"]>): UnstructuredBinary { return png; }`),
  );
  expect(schema).toContain("method written() builtin.Result<Unit, m.CartWrittenResponseError>");
  expect(schema).toContain("method inferred(n Float) builtin.Result<[Float], String>");
  expect(schema).toContain('(png builtin.UnstructuredBinary("image/gif", "image/png")) builtin.UnstructuredBinary ');
});

test("inherits the constructor and methods, and tells apart the calls to agents of one base", async () => {
  const schema = await schemaOf(`${sdk}
    const limit = config<Int>("limit");
    abstract class Counter<T> extends BaseAgent {
      constructor(readonly key: T) { super(); }
      @endpoint({ post: "/" }) bump(by: T) { this.check(); }
      protected check() {}
    }
    @agent({ mount: "/{agent-type}/{key}" }) export class Views extends Counter<string> {}
    @agent({ mount: "/{agent-type}/{key}", phantom: true }) export class Likes extends Counter<Int> {
      protected override check() { limit.get(); }
    }
    //ftl:verb
    export async function like() { const { bump } = Likes.get(1); await bump.trigger(2); }`);
  expect(schema).toContain("verb like(Unit) Unit +calls m.Likes.bump agent");
  expect(schema).toContain("+phantom { method bump(by Int) Unit +endpoint POST / +config m.limit }");
  expect(schema).toContain("{ method bump(by String) Unit +endpoint POST / }");
});

test("another module calls an exported agent through its stub", async () => {
  const pay = "pay(amount: Int, who?: Principal, memo?: { text: string }): string { return ''; } cancel() {}";
  const user = (body) => ({
    "carts/cart.ts": cart(pay, "{ export: true }"),
    "m/m.ts": `import { Cart } from "ftl/carts";\n//ftl:verb\nexport async function buy() { ${body} }`,
  });
  const calls = `const cart = Cart.get("7"); await cart.pay.schedule(new Date(), 1, { text: "" });
    await cart.cancel.trigger(); return Cart.get("7").pay(5);`;
  expect(await schemaOf(user(calls))).toContain("verb buy(Unit) String +calls carts.Cart.cancel, carts.Cart.pay");
  expect(JSON.parse(built("m/schema.json")).imports[0].decls.map(({ name }) => name)).toEqual(["CartPayMemo", "Cart"]);
  expect(await errorsOf(user(`await Cart.get("7").pay("5");`))).toEqual([expect.stringContaining("TS2345")]);
});

test("gives each webhook its payload's type, and bundles the same whatever the tsconfig says of decorators", async () => {
  const code = `${cart(`@endpoint({ post: "/" }) async pay() { await paid(); }`, `{ mount: "/{user}", export: true }`)}
    function paid() { return createWebhook<{ status: string }>(); }`;
  const schema = await schemaOf(code);
  expect(schema).toContain("{ data PaidWebhook { status String }");
  expect(schema).toContain("+webhooks m.PaidWebhook");
  const bundle = built("m/module.js");
  expect(bundle).toContain('createWebhook({"kind":"ref","ref":{"module":"m","name":"PaidWebhook"}})');
  expect(bundle).toMatch(/agents=\{\["Cart"\]:Cart\}/);
  const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true };
  await schemaOf({ "m/m.ts": code, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  expect(built("m/module.js")).toBe(bundle);
});

test.each([
  [cart("", "{ mount: String(1) }"), "m/m.ts:4:17: mount is not known at build time"],
  [cart("", "{ auth: Date.now() > 1 }"), "auth is not known at build time"],
  [cart("@endpoint({}) a() {}"), "the endpoint names no method"],
  [cart(`@endpoint({ get: "/", put: "/" }) a() {}`), "has both get and put"],
  [cart(`@endpoint({ get: "/{nope}" }) a() {}`), "m/m.ts:7:33: Cart.a: {nope} matches no parameter"],
  [cart("@readOnly() private a() {}"), "@readOnly belongs above a public method"],
  [cart("//ftl:timeout 1s\nstatic a() {}"), "//ftl:timeout belongs above a public method"],
  [cart("a(...all: string[]) {}"), "Cart.a takes any number of arguments"],
  [cart("a({ b }: { b: string }) {}"), "a parameter of Cart.a has no name"],
  [cart("a<T>(b: T) {}"), "Cart.a is generic"],
  [cart("a(b: Set<string>) {}"), "Cart.a.b has the type Set<string>, which cannot travel"],
  [cart("#count = 0;"), "Cart.#count cannot be saved"],
  [cart("a = () => 1;"), "Cart.a is a function in a field"],
  [cart("async a() { await createWebhook(); }", ""), "Cart.a creates a webhook, but the agent has no mount"],
  [cart("private a<T>() { return createWebhook<T>(); }"), "depends on the type parameter T"],
  [cart("").replace("export class", "class"), "the agent Cart is not exported"],
  [`${sdk}export class A extends BaseAgent { @readOnly() a() {} }`, "add @agent() above the class"],
  [`${sdk}export const mark = agent();`, "cannot tell what agent() applies to"],
  [`${sdk}//ftl:verb\nexport async function v() { await createWebhook(); }`, "only an agent can"],
])("refuses agent %#", async (code, expected) => {
  expect(await errorsOf(code)).toEqual([expect.stringContaining(expected)]);
});

test("puts an agent's own settings and files in the artefact, and refuses those of an unknown agent", async () => {
  const { root, build } = warmBench();
  const file = (path, source) => ({ path, source: join(root, "m", source) });
  const own = { env: { A: "agent" }, config: { b: 1 }, files: [file("same", "one"), file("other", "two")] };
  const settings = (name) => ({ m: { files: [file("same", "one"), file("other", "one")], agents: { [name]: own } } });
  const files = { "m/m.ts": cart(""), "m/one": "1", "m/two": "2" };
  expect((await build(files, { settings: settings("Cart") })).errors).toEqual([]);
  expect(JSON.parse(built("m/manifest.json")).agents).toEqual({
    Cart: { env: { A: "agent" }, config: { b: 1 }, files: { same: "files/same", other: "agents/Cart/other" } },
  });
  expect([built("m/files/other"), built("m/agents/Cart/other")]).toEqual(["1", "2"]);
  expect((await build(files, { settings: settings("Crat") })).errors).toEqual([
    "m/ftl.toml:1:1: [agents.Crat]: m has no agent Crat\n  did you mean Cart?",
  ]);
});
