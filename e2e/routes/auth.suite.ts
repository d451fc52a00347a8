import { beforeAll, describe, expect, test } from "bun:test";
import { routedNode } from "../../fixtures/routes/node.ts";
import { newPage } from "../../fixtures/support/browser.ts";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { until } from "../../fixtures/support/wait.ts";

let node;
let oidc;
beforeAll(async () => {
  ({ node, oidc } = await routedNode());
});

const bearer = async (claims?) => ({ authorization: `Bearer ${await oidc.token(claims)}` });
const send = (method, path, headers?) => node.fetch(path, { method, headers, redirect: "manual" });
const json = async (...args) => (await send(...args)).json();

describe("a bearer token", () => {
  test("gives a verb and an agent their principal", async () => {
    expect(await json("GET", "/me", await bearer({ email: "a@example.com" }))).toEqual({
      sub: "ada",
      email: "a@example.com",
    });
    expect(await json("POST", "/vault/open", await bearer())).toBe("ada");
  });

  test("fills a verb's parameter, whatever the body says", async () => {
    const body = JSON.stringify({ sub: "eve", issuer: oidc.issuer, claims: {} });
    expect(await (await node.fetch("/whoami", { method: "POST", headers: await bearer(), body })).json()).toBe("ada");
    const { paths } = await json("GET", "/openapi.json");
    expect(paths["/whoami"].post).not.toHaveProperty("requestBody");
  });

  test("is needed, unless the endpoint overrules its mount", async () => {
    const refused = await send("POST", "/vault/open");
    expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
    expect(await json("GET", "/vault/hours")).toBe("9 to 5");
  });

  test("that is not valid gets a 401 which a page can read", async () => {
    const response = await send("GET", "/me", { ...(await bearer({ exp: 1 })), origin: "https://app.example" });
    expect(await response.json()).toEqual({ code: "unauthenticated", message: "the token has expired" });
    expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([
      401,
      "https://app.example",
    ]);
  });

  test("is checked by the scheme of the domain", async () => {
    const status = async (claims) =>
      (await send("GET", "/me", { ...(await bearer(claims)), host: "partners.example" })).status;
    expect([await status({}), await status({ aud: "https://partners.example" })]).toEqual([401, 200]);
  });

  test("keeps a result from others who know its URL or its idempotency key", async () => {
    const [ada, bob] = [await bearer(), await bearer({ sub: "bob" })];
    const open = (who) => json("POST", "/vault/open", { ...who, "idempotency-key": "same" });
    expect([await open(ada), await open(bob)]).toEqual(["ada", "bob"]);
    const { url } = await json("POST", "/vault/open", { ...ada, prefer: "respond-async" });
    const poll = async (headers) => (await fetch(url, { headers })).status;
    await until(async () => (await poll(ada)) === 200);
    expect([await poll(bob), await poll({})]).toEqual([404, 401]);
  });
});

test("the test header stands in for a token only on its own domain", async () => {
  const headers = { "x-test-user": '{"sub":"eve"}' };
  expect(await json("GET", "/me", { ...headers, host: "partners.example" })).toEqual({ sub: "eve", email: null });
  expect((await send("GET", "/me", headers)).status).toBe(401);
  expect((await send("GET", "/me", { "x-test-user": "eve", host: "partners.example" })).status).toBe(400);
});

describe("a browser", () => {
  test("signs in, returns to its page, is safe from another origin's form, and signs out", async () => {
    const page = await newPage();
    await page.goto(`${node.ingress}/me?from=here`);
    await page.fill("input[name=login]", "grace");
    await page.click("button");
    await page.waitForURL(`${node.ingress}/me?from=here`);
    expect(JSON.parse(await page.textContent("pre"))).toEqual({ sub: "grace", email: "grace@example.com" });
    const post = (path) => page.evaluate(async (url) => (await fetch(url, { method: "POST" })).status, path);
    expect(await post("/vault/open")).toBe(200);

    const session = (await page.context().cookies()).find(({ name }) => name === "ftl-session-staff");
    expect(session).toMatchObject({ httpOnly: true, sameSite: "Lax" });
    const elsewhere = { host: "partners.example", cookie: `__Host-ftl-session-partners=${session.value}` };
    expect((await send("GET", "/me", elsewhere)).status).toBe(401);

    // Another port is the same site, so the browser does send the cookie.
    const form = `<form method="post" action="${node.ingress}/vault/open"><button>Go</button></form>`;
    const fetch = () => new Response(form, { headers: { "content-type": "text/html" } });
    const other = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
    afterTest(() => other.stop(true));
    await page.goto(other.url.href);
    const [forged] = await Promise.all([page.waitForResponse(/vault/), page.click("button")]);
    expect(forged.status()).toBe(403);
    const cookie = `${session.name}=${session.value}`;
    expect((await send("POST", "/me", { cookie, origin: "https://app.example" })).status).toBe(200);

    await page.waitForURL(/vault/);
    await page.goto(`${node.ingress}/me`);
    expect(await post("/_auth/staff/logout")).toBe(204);
    expect((await send("GET", "/me", { cookie })).status).toBe(401);
  });

  test("is sent to sign in at the domain's own URL, whatever host it named", async () => {
    const response = await send("GET", "/me", { accept: "text/html", host: "forged.example" });
    expect(response.headers.get("location")).toBe(`${node.ingress}/_auth/staff/login?return=%2Fme`);
  });

  test("gets cookies that only https can set or read, on an https domain", async () => {
    const response = await send("GET", "/_auth/partners/login", { host: "partners.example" });
    expect(response.headers.get("set-cookie")).toMatch(/^__Host-ftl-login-partners\..*; Secure/);
    const asked = new URL(response.headers.get("location")).searchParams;
    expect([asked.get("redirect_uri"), asked.get("code_challenge_method")]).toEqual([
      "https://partners.example/_auth/partners/callback",
      "S256",
    ]);
  });
});
