import { beforeAll, describe, expect, test } from "bun:test";
import { connect } from "node:net";
import { newProject, startNode } from "../fixtures/support/node.ts";

const source = `
import { FtlError, type HttpRequest, type HttpResponse, type Int, type Unit } from "ftl";

interface Post {
  title: string;
  //ftl:alias msg
  message?: string;
  items?: { price: Int }[];
}

//ftl:ingress PUT /users/{userId}/posts/{postId}
export function save(
  req: HttpRequest<Post, { userId: string; postId: Int }, { publish?: boolean; tag: string[] }>,
): HttpResponse<{ seen: unknown; post: Post }> {
  const { method, path, pathParameters, query, headers, body } = req;
  const seen = { method, path, pathParameters, query, agent: headers["x-agent"] };
  return { status: 201, headers: { Location: ["/posts/1"], "Set-Cookie": ["a=1", "b=2"] }, body: { seen, post: body } };
}

//ftl:ingress POST /bytes
export const bytes = (req: HttpRequest<Uint8Array>): HttpResponse<Uint8Array> => ({ body: req.body.reverse() });

//ftl:ingress POST /double/{by}
export const double = (req: HttpRequest<Int, Int>): HttpResponse<Int> => ({ body: req.body * req.pathParameters });

//ftl:ingress GET /page
export const page = (req: HttpRequest<Unit, Unit, Record<string, string>>): HttpResponse<string, { why: string }> =>
  req.query.fail ? { error: { why: req.query.fail } } : { headers: { "Content-Type": [req.query.type ?? "text/html"] }, body: "<p>é" };

//ftl:ingress POST /nothing
export const nothing = (_: HttpRequest<Unit>): HttpResponse<Unit> => ({});

//ftl:ingress POST /upload
export const upload = (form: { name: string; file: Uint8Array }) => ({ name: form.name, bytes: [...form.file] });

//ftl:ingress GET /items/{id}
//ftl:cors https://app.example
export function item(req: { id: bigint; limit?: Int; filter?: { kinds: string[] } }) {
  return req.id === 0n ? undefined : req;
}

//ftl:ingress PATCH /items/{id}
export const patch = (req: { id: Int; note: string }) => req;

//ftl:ingress DELETE /items/{id}
export function remove(_: { id: Int }): void {}

//ftl:ingress GET /files/readme
export const readme = () => "literal";
//ftl:ingress GET /files/{name}
export const named = (req: { name: string }) => "variable " + req.name;
//ftl:ingress GET /files/{*rest}
export const rest = (req: { rest: string }) => "rest " + req.rest;

//ftl:ingress POST /strict
//ftl:encoding strict
export const strict = (req: { a: Int }) => req;

//ftl:ingress POST /any
export const anything = (req: HttpRequest<unknown>): HttpResponse<string> => ({ body: typeof req.body });

//ftl:ingress GET /fail/{how}
//ftl:cors *
export function fail({ how }: { how: string }): Int {
  if (how === "known") throw new FtlError("already_exists", "taken");
  if (how === "response") return 1.5;
  throw new Error("the password is hunter2");
}
`;

let node;
beforeAll(async () => {
  const args = ["dev", "--ingress-allow-origins", "https://admin.example", "--ingress-max-body", "64KiB"];
  node = await startNode(await newProject({ "web/web.ts": source }), { args, shared: true });
});

const send = (method, path, body?, headers?) => node.fetch(path, { method, body, headers });
const json = async (...args) => (await send(...args)).json();
const refusal = async (...args) => {
  const response = await send(...args);
  return [response.status, (await response.json()).message];
};

describe("a verb with full control", () => {
  test("sees every part of the request and sets every part of the response", async () => {
    const path = "/users/a%2Fb/posts/7";
    const response = await send(
      "PUT",
      `${path}?publish=true&tag=x&tag=y&other=1`,
      '{"title":"t","message":"m","extra":1}',
      {
        "X-Agent": "test",
      },
    );
    expect(response.status).toBe(201);
    expect(response.headers.get("location")).toBe("/posts/1");
    expect(response.headers.getSetCookie()).toEqual(["a=1", "b=2"]);
    expect(await response.json()).toEqual({
      seen: {
        method: "PUT",
        path,
        pathParameters: { userId: "a/b", postId: 7 },
        query: { publish: true, tag: ["x", "y"] },
        agent: ["test"],
      },
      post: { title: "t", msg: "m", items: null },
    });
  });

  test("reads data from a form, and JSON that curl labelled as one", async () => {
    const form = { "content-type": "application/x-www-form-urlencoded" };
    expect((await json("PUT", "/users/a/posts/1", "title=a+b&msg=%C3%A9", form)).post).toMatchObject({
      title: "a b",
      msg: "é",
    });
    expect((await json("PUT", "/users/a/posts/1", '{"title":"j"}', form)).post.title).toBe("j");
  });

  test("passes bytes and scalars raw, with their content types", async () => {
    const bytes = await send("POST", "/bytes", new Uint8Array([0, 255, 7]));
    expect([bytes.headers.get("content-type"), [...(await bytes.bytes())]]).toEqual([
      "application/octet-stream",
      [7, 255, 0],
    ]);
    const text = await send("POST", "/double/3", "14\n");
    expect([text.headers.get("content-type"), await text.text()]).toEqual(["text/plain; charset=utf-8", "42"]);
    const empty = await send("POST", "/nothing");
    expect([empty.status, await empty.text()]).toEqual([200, ""]);
  });

  test("lets an explicit Content-Type win, and answers 400 with an error", async () => {
    const page = await send("GET", "/page");
    expect([page.headers.get("content-type"), await page.text()]).toEqual(["text/html", "<p>é"]);
    const failed = await send("GET", "/page?fail=no");
    expect([failed.status, await failed.json()]).toEqual([400, { why: "no" }]);
  });

  test("cannot put a line break in a header", async () => {
    const response = await send("GET", "/page?type=a%0D%0AX-Injected:%201");
    expect([response.status, response.headers.get("x-injected")]).toEqual([500, null]);
  });
});

describe("a verb with plain types", () => {
  test("is filled from the path and the query, with all 64 bits", async () => {
    const response = await send("GET", "/items/9223372036854775807?limit=3&id=1");
    expect(await response.text()).toBe('{"id":9223372036854775807,"limit":3,"filter":null}');
    const nested = encodeURIComponent('{"filter":{"kinds":["a"]}}');
    expect((await json("GET", `/items/1?@json=${nested}`)).filter).toEqual({ kinds: ["a"] });
  });

  test("takes the path over the body", async () => {
    expect(await json("PATCH", "/items/5", '{"id":6,"note":"n"}')).toEqual({ id: 5, note: "n" });
  });

  test("takes files from a multipart form", async () => {
    const form = new FormData();
    form.set("name", "n");
    form.set("file", new Blob([new Uint8Array([1, 254])]), "f.bin");
    expect(await json("POST", "/upload", form)).toEqual({ name: "n", bytes: [1, 254] });
  });

  test("answers 204 for nothing and 404 for an absent value", async () => {
    expect((await send("DELETE", "/items/1")).status).toBe(204);
    expect((await send("GET", "/items/0")).status).toBe(404);
  });
});

describe("routing", () => {
  test.each([
    ["/files/readme", "literal"],
    ["/files/readme/", "literal"],
    ["/files/a%2Fb", "variable a/b"],
    ["/files/a/b%20c", "rest a/b c"],
  ])("sends %s to the %s", async (path, expected) => {
    expect(await json("GET", path)).toBe(expected);
  });

  test("answers HEAD as GET, without the body", async () => {
    const response = await send("HEAD", "/files/readme");
    expect([response.status, response.headers.get("content-length"), await response.text()]).toEqual([200, "9", ""]);
  });

  test("lists the allowed methods in a 405", async () => {
    const response = await send("POST", "/items/1");
    expect([response.status, response.headers.get("allow")]).toEqual([405, "DELETE, GET, HEAD, PATCH"]);
  });

  test("never reaches the admin API", async () => {
    expect((await send("POST", "/xyz.block.ftl.v1.AdminService/GetStatus", "{}")).status).toBe(404);
  });
});

describe("failures", () => {
  test.each([
    [
      "PUT",
      "/users/a/posts/1",
      '{"title":"t","items":[{"price":1},{"price":"3"}]}',
      'body.items[1].price: expected Int, got "3"',
    ],
    ["PUT", "/users/a/posts/x", '{"title":"t"}', 'path.postId: expected Int, got "x"'],
    ["PUT", "/users/a/posts/1?publish=maybe", '{"title":"t"}', 'query.publish: expected Bool, got "maybe"'],
    ["PUT", "/users/a/posts/1", "", "body.title"],
    ["PUT", "/users/a/posts/1", '{"title":', "body: malformed JSON at line 1, column 10"],
    ["PUT", "/users/a/posts/1", new Uint8Array([0x22, 0xff, 0x22]), "body: not valid UTF-8"],
    ["PATCH", "/items/9007199254740993", '{"note":"n"}', "path.id"],
    ["GET", "/items/1?limit=1&limit=2", undefined, "query.limit: expected Int, got an array"],
    ["GET", "/files/%E0%A4", undefined, "path: not valid"],
    ["POST", "/strict", '{"a":1,"b":2}', "body.b"],
    ["POST", "/any", `${"[".repeat(129)}${"]".repeat(129)}`, "deeper than 128"],
  ])("%s %s gives a 400 that names the place", async (method, path, body, message) => {
    expect(await refusal(method, path, body)).toEqual([400, expect.stringContaining(message)]);
  });

  test("accepts JSON at the depth limit", async () => {
    expect((await send("POST", "/any", `${"[".repeat(128)}${"]".repeat(128)}`)).status).toBe(200);
  });

  test("passes on an FtlError's code and message", async () => {
    const response = await send("GET", "/fail/known");
    expect([response.status, await response.json()]).toEqual([409, { code: "already_exists", message: "taken" }]);
  });

  test.each(["other", "response"])("reveals only the request id of an unexpected failure: %s", async (how) => {
    const response = await send("GET", `/fail/${how}`);
    const id = response.headers.get("ftl-request-id");
    expect([response.status, await response.json()]).toEqual([
      500,
      { code: "internal", message: `internal error; request id ${id}` },
    ]);
    await node.logged(id);
  });

  test("gives every response its own request id", async () => {
    const responses = await Promise.all(
      ["/files/readme", "/page", "/missing", "/_readiness"].map((path) => send("GET", path)),
    );
    expect(new Set(responses.map(({ headers }) => headers.get("ftl-request-id") ?? "")).size).toBe(4);
    expect(responses.every(({ headers }) => headers.has("ftl-request-id"))).toBe(true);
  });

  test("takes a body at the size limit and refuses one past it, declared or streamed", async () => {
    expect((await (await send("POST", "/bytes", new Uint8Array(65536))).bytes()).length).toBe(65536);
    expect(await refusal("POST", "/bytes", new Uint8Array(65537))).toEqual([413, "body: larger than 65536 bytes"]);
    const chunks = ReadableStream.from([new Uint8Array(40_000), new Uint8Array(40_000)]);
    expect((await send("POST", "/bytes", chunks)).status).toBe(413);
  });

  test("refuses a large body before it is sent", async () => {
    const socket = connect(Number(new URL(node.ingress).port), "127.0.0.1");
    socket.write("POST /bytes HTTP/1.1\r\nHost: x\r\nContent-Length: 5000000000\r\n\r\n");
    const reply = await new Promise((resolve) => socket.once("data", resolve));
    socket.destroy();
    expect(String(reply)).toStartWith("HTTP/1.1 413");
  });
});

describe("CORS", () => {
  const preflight = (path, origin, method = "GET") =>
    send("OPTIONS", path, undefined, {
      origin,
      "access-control-request-method": method,
      "access-control-request-headers": "x-a",
    });
  const cors = ({ headers }) => ["origin", "credentials"].map((name) => headers.get(`access-control-allow-${name}`));

  test("allows a verb's origins and the node's, and no others", async () => {
    const allowed = await preflight("/items/1", "https://app.example");
    expect([allowed.status, ...cors(allowed)]).toEqual([204, "https://app.example", "true"]);
    expect(allowed.headers.get("access-control-allow-headers")).toBe("x-a");
    expect((await preflight("/items/1", "https://admin.example", "PATCH")).status).toBe(204);
    expect((await preflight("/items/1", "https://app.example", "PATCH")).status).toBe(403);
    expect(cors(await send("GET", "/items/1", undefined, { origin: "https://other.example" }))).toEqual([null, null]);
  });

  test("marks error responses too, and never allows credentials under *", async () => {
    expect(cors(await send("GET", "/fail/other", undefined, { origin: "https://other.example" }))).toEqual(["*", null]);
    expect(cors(await send("GET", "/items/x", undefined, { origin: "https://app.example" }))[0]).toBe(
      "https://app.example",
    );
    expect(cors(await send("GET", "/missing", undefined, { origin: "https://admin.example" }))[0]).toBe(
      "https://admin.example",
    );
  });
});
