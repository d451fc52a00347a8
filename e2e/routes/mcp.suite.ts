import { beforeAll, expect, test } from "bun:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { routedNode } from "../../fixtures/routes/node.ts";
import { afterTest } from "../../fixtures/support/cleanup.ts";

let node;
let oidc;
beforeAll(async () => {
  ({ node, oidc } = await routedNode());
});

async function connect(path = "/mcp", headers = {}) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StreamableHTTPClientTransport(new URL(path, node.ingress), { requestInit: { headers } }));
  afterTest(() => client.close());
  const call = async (name, args?) => {
    const { isError, content } = await client.callTool({ name, arguments: args });
    return [isError, JSON.parse(content[0].text)];
  };
  return { client, call };
}

test("lists the chosen tools with their docs and types", async () => {
  const { tools } = await (await connect()).client.listTools();
  const byName = Object.fromEntries(tools.map((tool) => [tool.name, tool]));
  expect(Object.keys(byName).sort()).toEqual([
    "books_NoteBook_add",
    "books_NoteBook_count",
    "site_broken",
    "site_half",
    "site_tree",
  ]);
  expect(byName.books_NoteBook_add).toMatchObject({
    description: "Adds a note.",
    inputSchema: { properties: { page: { type: "integer" } }, required: ["owner", "page", "text"] },
  });
  expect(byName.books_NoteBook_count.annotations).toEqual({ readOnlyHint: true });
});

test("calls a verb, whose result the client checks against the tool's output schema", async () => {
  const { client } = await connect();
  await client.listTools();
  const leaf = {
    id: 2,
    data: "AP8=",
    marks: { a: { kind: "stamp", at: "2030-01-01T00:00:00.000Z" } },
    weight: 1.5,
    children: [],
    parent: null,
  };
  const tree = { ...leaf, children: [leaf] };
  expect((await client.callTool({ name: "site_tree", arguments: tree })).structuredContent).toEqual(tree);
});

test("calls the same agent that HTTP reaches", async () => {
  const { call } = await connect();
  expect(await call("books_NoteBook_add", { owner: "mcp", page: 1, text: "t" })).toEqual([
    false,
    { ok: true, value: 1 },
  ]);
  expect(await (await node.fetch("/note-book/mcp/1/count")).json()).toBe(1);
});

test("runs an agent's method once for an Idempotency-Key", async () => {
  const { call } = await connect("/mcp", { "idempotency-key": "once" });
  const add = async () => (await call("books_NoteBook_add", { owner: "keyed", page: 1, text: "t" }))[1].value;
  expect([await add(), await add()]).toEqual([1, 1]);
});

test("reports failures as the tool's errors, and hides unexpected ones", async () => {
  const { call } = await connect();
  expect(await call("site_half", { n: 3 })).toEqual([true, { ok: false, error: "odd" }]);
  expect(await call("site_half", { n: "3" })).toEqual([
    true,
    { code: "invalid_argument", message: 'arguments.n: expected Int, got "3"' },
  ]);
  expect(await call("site_broken")).toEqual([
    true,
    { code: "internal", message: expect.stringMatching(/^internal error; request id/) },
  ]);
  await expect(call("site_hidden")).rejects.toThrow("there is no tool site_hidden");
});

test("asks for a token, says where to get one, and passes the principal on", async () => {
  const refused = await node.post("/staff/mcp", {});
  const metadata = /resource_metadata="(.*)"/.exec(refused.headers.get("www-authenticate"))[1];
  expect([refused.status, await (await fetch(metadata)).json()]).toEqual([
    401,
    { resource: `${node.ingress}/staff/mcp`, authorization_servers: [oidc.issuer] },
  ]);
  const { call } = await connect("/staff/mcp", { authorization: `Bearer ${await oidc.token()}` });
  expect([await call("site_me"), await call("books_Vault_open")]).toEqual([
    [false, { sub: "ada", email: null }],
    [false, "ada"],
  ]);
});

test("refuses a page of another origin", async () => {
  await expect(connect("/mcp", { origin: "https://other.example" })).rejects.toThrow("this origin may not");
});
