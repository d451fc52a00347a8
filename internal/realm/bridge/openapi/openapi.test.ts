import { beforeAll, expect, test } from "bun:test";
import { join } from "node:path";
import { tempDir } from "../../../../fixtures/support/files.ts";
import { bridgeFixtures } from "../../../../fixtures/support/grpc-ledger.ts";
import { bareProject } from "../../../../fixtures/support/project.ts";
import { imported, proxyOf, realmClient, serving } from "../../../../fixtures/support/realms.ts";
import { printModule } from "../../../../schema/text/print.ts";
import { callRemote } from "../../calls/remote.ts";
import { readBridge } from "../folder.ts";

const openapi = join(bridgeFixtures, "pets.yaml");
const textOf = ({ after }) =>
  printModule(after.modules[0])
    .replace(/^ *\/\/.*\n/gm, "")
    .replaceAll("export realm ", "")
    .replace(/\s+/g, " ");
function fromText(text) {
  const name = text.startsWith("{") ? "api.json" : "api.yaml";
  return imported({ openapi: join(tempDir({ [name]: text }), name) });
}

let pets;
let server;
let proxy;
let seen;
let call;
beforeAll(async () => {
  pets = await imported({ openapi });
  server = serving(async (request) => {
    const { pathname, search } = new URL(request.url);
    const body = await request.text();
    seen = { line: `${request.method} ${pathname}${search}`, headers: request.headers.toJSON(), body };
    if (pathname.endsWith("/slow")) return new Promise(() => {});
    const status = Number(/\d{3}$/.exec(pathname)?.[0] ?? 0);
    if (status) return Response.json({ message: "its own words" }, { status, headers: { location: "/v1/pets" } });
    if (request.method === "DELETE") return new Response(null, { status: 204 });
    return new Response(request.method === "GET" ? "[]" : body);
  });
  proxy = await proxyOf(pets.dir, { upstream: `${server.url}/v1/`, headers: { authorization: "Basic ours" } });
  call = realmClient(proxy.url);
});

test("3.0 schemas become types, and the rest is listed", () => {
  const text = textOf(pets);
  expect(text).toContain("verb listPets(api.ListPetsRequest) [api.Pet]");
  expect(text).toContain("verb deletePetsByName(api.DeletePetsByNameRequest) Unit");
  expect(text).toMatch(
    /data Pet \{ name String id Int\b.*\? owner String\?.* born Time\? size api.PetSize\? young \[api.Pet\]\? food api.PetFood\? chip Any\?/,
  );
  const food = pets.after.modules[0].decls.find(({ name }) => name === "PetFood");
  expect(food).toMatchObject({
    tag: "kind",
    variants: [{ value: "fish", fields: [{ name: "fresh" }] }, { value: "Hay" }],
  });
  expect(pets.unmapped.map(({ what }) => what)).toEqual(["GET /pets", "PetChip", "POST /photos"]);
  expect(readBridge(pets.dir).upstream).toBe("https://eu.pets.invalid/v1");
});

test("3.1 schemas become types, whatever they refer to", async () => {
  const tagged = (value) => ({ properties: { is: { const: value } }, required: ["is"] });
  const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
  const properties = {
    note: { type: ["string", "null"] },
    next: { anyOf: [ref("a~1b"), { type: "null" }] },
    level: { oneOf: [{ const: 1 }, { const: 2 }] },
    shape: { oneOf: [tagged("dot"), tagged("line")] },
    loop: ref("Loop"),
    nest: ref("Nest"),
    far: { $ref: "other.json#/Far" },
  };
  const schemas = {
    "a/b": { properties, required: ["note"] },
    Loop: ref("Loop"),
    Nest: { type: "array", items: ref("Nest") },
  };
  const responses = { 200: { content: { "application/hal+json": { schema: ref("a~1b") } } }, 204: {} };
  const result = await fromText(
    JSON.stringify({
      openapi: "3.1.0",
      paths: { "/x": { get: { responses } } },
      webhooks: { ping: {} },
      components: { schemas },
    }),
  );
  const fields = result.after.modules[0].decls.find(({ kind }) => kind === "data").fields;
  expect(fields.slice(0, 2).map(({ type }) => type.as)).toEqual(["null", "nullish"]);
  expect(result.after.modules[0].decls.flatMap(({ style }) => style ?? [])).toEqual(["value", "tagged"]);
  expect(textOf(result)).toMatch(/loop Any\? nest \[Any\]\? far Any\? \} verb getX\(Unit\) api.\w+\?/);
  expect(result.unmapped.map(({ why }) => why).join()).toMatch(/back to itself.*holds itself.*another file.*one way/);
});

test("parameters go where the document puts them", async () => {
  const request = { tag: ["a&b", "é"], ids: [1, 2], where: { age: "3" }, "X-Shelter": "north" };
  expect(await call("api.listPets", request, { context: { "X-Tenant": "acme", Authorization: "theirs" } })).toBe("[]");
  expect(seen.line).toBe("GET /v1/pets?tag=a%26b&tag=%C3%A9&ids=1,2&where%5Bage%5D=3");
  expect(seen.headers).toMatchObject({ "x-shelter": "north", "x-tenant": "acme", authorization: "Basic ours" });
});

test("bodies cross as JSON with long integers, as a form, and as text", async () => {
  const pet = '{"name":"Rex","id":9007199254740993,"owner":null}';
  expect(await call("api.addPet", `{"body":${pet}}`)).toBe(pet);
  expect(await call("api.login", { body: { user: "a b" } })).toBe('"user=a%20b"');
  expect(seen.headers["content-type"]).toBe("application/x-www-form-urlencoded");
});

test("a field that was left out is not sent, at any depth, and null reaches only a nullable one", async () => {
  const young = { name: "Pup", owner: null, born: null, food: { kind: "fish", fresh: null } };
  await call("api.addPet", { body: { name: "Rex", id: null, owner: null, size: null, young: [young] } });
  expect(JSON.parse(seen.body)).toEqual({
    name: "Rex",
    owner: null,
    young: [{ name: "Pup", owner: null, food: { kind: "fish" } }],
  });
});

test.each([
  ["401", "unauthenticated", true],
  ["403", "permission_denied", true],
  ["404", "not_found", undefined],
])("the status %s reaches the calling realm as %s, and is kept from its public: %p", async (name, code, hidden) => {
  const verb = { module: "api", name: "deletePetsByName" };
  const sent = { verb, body: JSON.stringify({ name }), requestId: crypto.randomUUID() };
  const { error } = await callRemote({ realm: "far", url: proxy.url, maxBodyBytes: 1000 }, sent);
  expect([error.code, error.private]).toEqual([code, hidden]);
});

test("a value stays inside its path segment or header", async () => {
  expect(await call("api.deletePetsByName", { name: "../a?b#c" })).toBe("{}");
  expect(seen.line).toBe("DELETE /v1/pets/..%2Fa%3Fb%23c");
  expect(await call("api.deletePetsByName", { name: ".." })).toStartWith("invalid_argument: request.name");
  expect(await call("api.listPets", { "X-Shelter": "a\r\nb: c" })).toMatch(/^invalid_argument: .*line break/);
});

test.each([
  ["404", "not_found: HTTP 404: its own words"],
  ["418", "failed_precondition: HTTP 418: its own words"],
  ["500", "internal: HTTP 500"],
  ["503", "unavailable: HTTP 503"],
  ["307", "unknown: HTTP 307"],
])("the status %s gives %s", async (name, expected) => {
  expect(await call("api.deletePetsByName", { name })).toBe(expected);
});

test("a slow server meets the deadline, and one that is down is unavailable", async () => {
  const headers = { "connect-timeout-ms": "50" };
  expect(await call("api.deletePetsByName", { name: "slow" }, { headers })).toStartWith("deadline_exceeded");
  const gone = serving(() => new Response());
  gone.stop();
  expect(await realmClient((await proxyOf(pets.dir, { upstream: gone.url })).url)("api.listPets")).toStartWith(
    "unavailable",
  );
});

test("the proxy admits only its tokens, and needs one beyond loopback", async () => {
  const { url } = await proxyOf(pets.dir, { upstream: server.url, tokens: ["old", "new"] });
  expect(await realmClient(url, { token: "new" })("api.listPets")).toBe("[]");
  expect(seen.headers.authorization).toBeUndefined();
  await expect(realmClient(url, { token: "guess" })("api.listPets")).rejects.toThrow("unauthenticated");
  await expect(call("api.listPets", {}, { headers: { origin: "http://page.invalid" } })).rejects.toThrow(
    "unauthenticated",
  );
  await expect(proxyOf(pets.dir, { host: "0.0.0.0" })).rejects.toThrow("with no token");
});

test.each([
  ['{"swagger":"2.0"}', "is Swagger 2"],
  ['{"openapi":"4.0.0"}', 'its version is "4.0.0"'],
  ['{"openapi":"3.1.0",\n}', "api.json:1: invalid JSON"],
  ["openapi: 3.1.0\npaths: [\n  a: b: c", "api.yaml:3: invalid YAML"],
  ["openapi: 3.0\npaths: {}", "nothing that can become a verb"],
])("%j is refused", async (text, message) => {
  await expect(fromText(text)).rejects.toThrow(message);
});

test("an import does not replace a project", async () => {
  await expect(imported({ openapi }, bareProject().root)).rejects.toThrow("holds an FTL project");
});
