import { beforeAll, describe, expect, test } from "bun:test";
import { routedNode } from "../../fixtures/routes/node.ts";
import { until } from "../../fixtures/support/wait.ts";

let node;
beforeAll(async () => {
  ({ node } = await routedNode());
});

const send = (method, path, body?, headers?) =>
  node.fetch(path, { method, body: body?.constructor === Object ? JSON.stringify(body) : body, headers });
const answer = async (...args) => {
  const response = await send(...args);
  return [response.status, await response.json()];
};

describe("binding", () => {
  test("takes the identity from the mount and arguments from the path, query, headers and body", async () => {
    const headers = { "x-tenant": "acme", "x-flags": "a, b" };
    const path = "/note-book/a%2Fb/7/echo/x/y%20z?n=9007199254740993&tag=p&tag=q";
    const response = await send("POST", path, { when: "2030-01-02T03:04:05Z", limit: 1 }, headers);
    expect(await response.text()).toBe(
      '{"owner":"a/b","page":7,"rest":"x/y z","limit":9007199254740993,"tags":["p","q"],"tenant":"acme","flags":["a","b"],"when":"2030-01-02T03:04:05.000Z"}',
    );
  });

  test("reaches one agent however its identity is spelled", async () => {
    await send("POST", "/note-book/same/01/notes", { text: "first" });
    expect(await answer("GET", "/note-book/s%61me/1/notes/0/")).toEqual([200, { body: "first" }]);
  });

  const [tenant, when] = [{ "x-tenant": "t" }, { when: "2030-01-02T03:04:05Z" }];
  test.each([
    ['path.page: expected Int, got "x"', "/x/echo?n=1", when, tenant],
    ["query.n: expected Int", "/1/echo", when, tenant],
    ['query.n: expected Int, got "many"', "/1/echo?n=many", when, tenant],
    ["header.X-Tenant: expected String", "/1/echo?n=1", when, {}],
    ["body.when: expected Time", "/1/echo?n=1", undefined, tenant],
    ["body: expected parameters as an object", "/1/notes", '"bare"', {}],
    ["header.Idempotency-Key", "/1/notes", { text: "t" }, { "idempotency-key": "k".repeat(256) }],
    ["there is no verb site.hidden with a route", "/1/relay", { to: "site.hidden" }, {}],
  ])("answers 400 with %s", async (message, path, body, headers) => {
    expect(await answer("POST", `/note-book/a${path}`, body, headers)).toEqual([
      400,
      { code: "invalid_argument", message: expect.stringContaining(message) },
    ]);
  });

  test.each([
    ["PUT", "/note-book/a/1/cover"],
    ["POST", "/mirror"],
  ])("%s %s passes a binary body of a listed type, and refuses another with 415", async (method, path) => {
    const response = await send(method, path, new Uint8Array([0, 255]), { "content-type": "Image/PNG; x=1" });
    expect([response.headers.get("content-type"), ...(await response.bytes())]).toEqual(["image/png", 0, 255]);
    expect(await answer(method, path, "GIF", { "content-type": "image/gif" })).toEqual([
      415,
      { code: "invalid_argument", message: "header.Content-Type: expected image/png, got image/gif" },
    ]);
  });

  test("fills a verb's binary field from a raw body, a form's file or JSON", async () => {
    const put = (body, type) => answer("PUT", "/covers/1", body, { "content-type": type });
    const putFile = async (name, type) => {
      const body = new FormData();
      body.set("image", new File([new Uint8Array([0, 255])], name, { type }));
      const response = await node.fetch("/covers/1", { method: "PUT", body });
      return [response.status, await response.json()];
    };
    const json = JSON.stringify({ image: { bytes: "AP8=", mimeType: "image/png" } });
    const labels = ["application/json", "text/plain", "application/x-www-form-urlencoded", "image/png"];
    const sent = [put(new Uint8Array([0, 255]), "image/png"), putFile("a.png", "image/png")];
    for (const result of await Promise.all([...sent, ...labels.map((type) => put(json, type))]))
      expect(result).toEqual([200, "Adult,image/png,0,255"]);
    expect(await put("{a", "text/rtf")).toEqual([200, "Adult,text/rtf,123,97"]);
    expect([
      await put("GIF", "image/gif"),
      await putFile("a.gif", "image/gif"),
      await put("{}", "text/plain"),
    ]).toMatchObject([
      [415, { message: "header.Content-Type: expected image/png or text/rtf, got image/gif" }],
      [400, { message: "body.image: expected image/png or text/rtf, got image/gif" }],
      [400, { message: expect.stringContaining("body.image: expected") }],
    ]);
  });

  test("serves a custom method", async () => {
    expect((await send("PURGE", "/note-book/a/1")).status).toBe(204);
  });
});

describe("responses", () => {
  test("are 404 for an absent value", async () => {
    expect((await send("GET", "/note-book/empty/1/notes/0")).status).toBe(404);
  });

  test("unwrap a Result, with the endpoint's errStatus or else 500", async () => {
    expect(await answer("POST", "/note-book/r/1/notes", { text: "t" })).toEqual([200, 1]);
    expect(await answer("POST", "/note-book/r/1/notes", { text: "" })).toEqual([422, { reason: "empty" }]);
    expect(await answer("GET", "/half/4")).toEqual([200, 2]);
    expect(await answer("GET", "/half/3")).toEqual([500, "odd"]);
  });

  test("allow the origins of the mount and of the endpoint together", async () => {
    const preflight = async (path, origin) =>
      (await send("OPTIONS", `/note-book/a/1/${path}`, undefined, { origin, "access-control-request-method": "POST" }))
        .status;
    const asked = [
      ["notes", "https://mount.example"],
      ["notes", "https://endpoint.example"],
      ["echo", "https://endpoint.example"],
    ];
    expect(await Promise.all(asked.map((args) => preflight(...args)))).toEqual([204, 204, 403]);
  });

  test("repeat for an Idempotency-Key", async () => {
    const add = async (key) =>
      (await answer("POST", "/note-book/i/1/notes", { text: "t" }, { "idempotency-key": key }))[1];
    expect([await add("a"), await add("a"), await add("b".repeat(255))]).toEqual([1, 1, 2]);
  });
});

describe("a request that does not wait", () => {
  test("is polled at the domain's URL while a webhook finishes it", async () => {
    const forged = { prefer: "wait=1, respond-async", host: "forged.example" };
    const accepted = await send("POST", "/note-book/a%20b/1/review", undefined, forged);
    const poll = accepted.headers.get("location");
    expect([accepted.status, poll]).toEqual([202, expect.stringMatching(`^${node.ingress}/_invocations/`)]);
    const hook = await until(async () => (await answer("GET", "/last-hook"))[1]);
    expect(hook).toStartWith(`${node.ingress}/hooks/reviews/a%20b/`);
    expect((await fetch(poll)).status).toBe(202);

    const post = async (url, body) => (await fetch(url, { method: "POST", body })).status;
    expect([(await fetch(hook)).status, await post(`${hook}x`, "{}"), await post(hook, "{}")]).toEqual([405, 404, 400]);
    const moved = hook.replace("/hooks/reviews/a%20b/", "/an/earlier/suffix/of/it/");
    expect([await post(moved, "{}"), await post(moved.replace(/.{8}$/, "x".repeat(8)), "{}")]).toEqual([400, 404]);
    const verdict = '{"verdict":"good"}';
    expect([await post(moved, verdict), await post(hook, verdict), await post(hook, '{"verdict":"bad"}')]).toEqual([
      204, 204, 410,
    ]);
    await until(async () => (await fetch(poll)).status === 200);
    expect(await (await fetch(poll)).json()).toBe("good");
    expect((await fetch(`${poll}x`)).status).toBe(404);
  });
});

describe("the call context", () => {
  test("captures only declared headers, and returns only declared ones, also with a failure", async () => {
    const headers = { "X-Tenant": "acme", "X-Other": "no" };
    const response = await send("GET", "/context", undefined, headers);
    expect(await response.json()).toEqual({ tenant: "acme", other: null });
    expect(["x-served-by", "x-tenant"].map((name) => response.headers.get(name))).toEqual(["site", null]);
    const failed = await send("GET", "/context?fail=true", undefined, headers);
    expect([failed.status, failed.headers.get("x-served-by")]).toEqual([409, "site"]);
  });

  test("refuses a value that is too long to carry", async () => {
    const [status, { message }] = await answer("GET", "/context", undefined, { "x-tenant": "a".repeat(8193) });
    expect([status, message]).toEqual([400, "header: the value of x-tenant is longer than 8192 characters"]);
  });
});

describe("domains", () => {
  test("serve only what they list, whatever the case and port of the host", async () => {
    const status = async (host, path) => (await send("GET", path, undefined, { host })).status;
    expect(await status("Books.Example:8443", "/note-book/same/1/count")).toBe(200);
    expect(await status("books.example", "/half/2")).toBe(404);
    expect(await status("other.example", "/half/2")).toBe(200);
  });

  test("give their own URL to poll", async () => {
    const headers = { host: "books.example:1", prefer: "respond-async" };
    const [, { url }] = await answer("POST", "/note-book/p/1/notes", { text: "t" }, headers);
    expect(url).toStartWith("https://books.example/_invocations/");
  });
});
