import { beforeAll, describe, expect, test } from "bun:test";
import { join } from "node:path";
import SwaggerParser from "@apidevtools/swagger-parser";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import { generate } from "openapi-typescript-codegen";
import { routedNode } from "../../fixtures/routes/node.ts";
import { repoRoot } from "../../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";

let node;
let owner;
let oidc;
beforeAll(async () => {
  ({ node, owner, oidc } = await routedNode());
});

const documentAt = async (node, headers?) => (await node.fetch("/openapi.json", { headers })).json();

async function ourClient(user) {
  const file = join(tempDir(), "api.ts");
  await user.ok(["schema", "generate", "client", "-o", file]);
  return { file, ...(await import(file)) };
}

describe("OpenAPI", () => {
  test("is valid, and the same in YAML", async () => {
    const document = await documentAt(node);
    expect(Bun.YAML.parse(await (await node.fetch("/openapi.yaml")).text())).toEqual(document);
    expect((await SwaggerParser.validate(document)).openapi).toBe("3.0.3");
  });

  test("says where each value travels, what comes back, and who may ask", async () => {
    const { paths, components } = await documentAt(node);
    expect(components.schemas["site.Tier"]["x-enum-varnames"]).toEqual(["Child", "Adult", "Staff"]);
    expect(Object.keys(paths["/covers/{tier}"].put.requestBody.content).join()).toBe(
      "application/json,image/png,text/rtf",
    );
    const { parameters, requestBody } = paths["/note-book/{owner}/{page}/echo/{rest}"].post;
    expect(
      parameters.map((parameter) => `${parameter.in} ${parameter.name}${parameter.required ? "" : "?"}`).join(),
    ).toBe(
      "path owner,path page,path rest,query n,query tag?,header X-Flags?,header X-Tenant,header Idempotency-Key?,header Prefer?",
    );
    expect(requestBody.content["application/json"].schema.required).toEqual(["when"]);
    expect(Object.keys(paths["/note-book/{owner}/{page}/notes"].post.responses)).toEqual(["200", "422", "default"]);
    expect(Object.keys(paths["/mirror"].post.requestBody.content)).toEqual(["image/png"]);
    expect([paths["/vault/open"].post.security, paths["/vault/hours"].get.security]).toEqual([
      [{ bearer: [] }, { oidc: [] }],
      undefined,
    ]);
  });

  test("covers one domain, and is the same offline", async () => {
    const served = await documentAt(node, { host: "books.example" });
    expect(Object.keys(served.paths).filter((path) => !path.startsWith("/note-book"))).toEqual([]);
    expect(await owner.json(["schema", "openapi", "--domain", "books.example"])).toEqual(served);
    expect((await owner.run(["schema", "openapi"])).stderr).toContain("pass --domain with one of *, books.example");
  });
});

test("a JSON Schema admits a type's JSON and nothing else", async () => {
  const schema = await owner.json(["schema", "generate", "json-schema", "site.Tree"]);
  const admits = (value) => new AjvJsonSchemaValidator().getValidator(schema)(value).valid;
  const leaf = { id: 1, data: "", marks: { a: { kind: "dot" } }, weight: 0.5, children: [], parent: null };
  const wrong = [{ id: 1.5 }, { marks: { a: { kind: "stamp" } } }, { children: [{}] }, { weight: undefined }];
  expect(admits({ ...leaf, children: [leaf] })).toBe(true);
  expect(wrong.map((change) => admits({ ...leaf, ...change }))).toEqual([false, false, false, false]);
});

describe("our client", () => {
  let made;
  let api;
  beforeAll(async () => {
    made = await ourClient(owner);
    api = made.createClient({ baseUrl: node.ingress });
  });

  test("passes the strictest tsc, and catches a wrong argument", async () => {
    const dir = join(made.file, "..");
    const checks = [
      "strict",
      "noUncheckedIndexedAccess",
      "exactOptionalPropertyTypes",
      "noUnusedLocals",
      "noUnusedParameters",
      "erasableSyntaxOnly",
      "noEmit",
    ];
    const compilerOptions = {
      ...Object.fromEntries(checks.map((name) => [name, true])),
      target: "es2020",
      types: [],
      skipLibCheck: true,
    };
    writeFiles(dir, {
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "use.ts": `import { createClient } from "./api";
        const book = createClient({ baseUrl: "" }).books.NoteBook({ owner: "a", page: 1 });
        export const body: Promise<string | undefined> = book.note({ at: 0 }).then((note) => note?.body);
        // @ts-expect-error
        book.add({ text: 1 });`,
    });
    const tsc = Bun.spawn([process.execPath, join(repoRoot, "node_modules/typescript/lib/tsc.js"), "-p", dir]);
    expect([await tsc.stdout.text(), await tsc.exited]).toEqual(["", 0]);
  });

  test("carries dates, bytes and all 64 bits, at any depth", async () => {
    const marks = { a: { kind: "stamp", at: new Date(5) }, '"12345678901234567890': { kind: "dot" } };
    const leaf = {
      id: -(2n ** 63n),
      "raw-data": new Uint8Array([0, 255]),
      marks,
      weight: 1e20,
      children: [],
      parent: null,
    };
    const tree = { ...leaf, id: 1n, children: [leaf], parent: leaf };
    expect(await api.site.tree(tree)).toEqual(tree);
  });

  test("fills paths, queries and headers", async () => {
    const input = {
      rest: "a/b ?",
      limit: 2n ** 60n + 1n,
      tags: ["x&y", "z"],
      tenant: "t",
      flags: ["f", "g"],
      when: new Date(0),
    };
    const identity = { owner: "a/#", page: 2 };
    expect(await api.books.NoteBook(identity).echo(input)).toEqual({ ...identity, ...input });
    const query = { under: "a", tags: ["t"], since: new Date(0), range: { from: 1 } };
    expect(await api.site.search(query)).toBe(JSON.stringify(query));
    await expect(api.books.NoteBook({ owner: "..", page: 1 }).count()).rejects.toThrow("a path parameter cannot be");
  });

  test("tells results, absent values and failures apart", async () => {
    const book = api.books.NoteBook({ owner: "client", page: 1 });
    expect([
      await api.site.half({ n: 4 }),
      await api.site.half({ n: 3 }),
      await book.note({ at: 9 }),
      await book.purge(),
    ]).toEqual([{ ok: true, value: 2 }, { ok: false, error: "odd" }, undefined, undefined]);
    await expect(api.site.me()).rejects.toMatchObject({ name: "ApiError", status: 401, code: "unauthenticated" });
    expect((await made.createClient({ baseUrl: node.ingress, token: oidc.token }).site.me()).sub).toBe("ada");
  });

  test("handles raw bodies, and verbs that set their own response", async () => {
    const image = { bytes: new Uint8Array([1, 2]), mimeType: "image/png" };
    expect(await api.site.mirror(image)).toEqual(image);
    expect(await api.site.cover({ tier: made.SiteTier.Staff, image })).toBe("Staff,image/png,1,2");
    const input = { path: { key: 5 }, body: new Date(1) };
    expect(await api.site.shift(input)).toMatchObject({ status: 201, body: new Date(6) });
    await expect(api.site.shift({ ...input, query: { refuse: "yes" } })).rejects.toMatchObject({
      status: 409,
      body: { at: new Date(1) },
    });
  });
});

test("a client from a public generator calls the shop, and ours tracks its order", async () => {
  const keeper = await newProject({}, { template: "shop" });
  const shop = await startNode(keeper);
  const output = tempDir();
  await SwaggerParser.validate(await documentAt(shop));
  await generate({ input: await documentAt(shop), output });
  const { CatalogService, OrdersService } = await import(join(output, "index.ts"));
  const [{ sku }] = await CatalogService.catalogList();
  const order = await OrdersService.ordersPlace({ email: "ada@example.com", items: [{ sku, quantity: 1 }] });

  const api = (await ourClient(keeper)).createClient({ baseUrl: shop.ingress });
  expect(await api.catalog.product({ sku })).toEqual(await CatalogService.catalogProduct(sku));
  expect((await api.orders.track({ id: order.id }))?.id).toBe(order.id);
});
