import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bareProjectUser } from "../../fixtures/support/project.ts";

const source = "// Café\nexport namespace N {}\n\n//ftl:verb export\nexport function place(): void {}\n";
const toml = '# Café\nmodule = "orders"\n\n[callContext] # ours\nrequestHeaders = [ "X-Tenant" ]\n';
const encodings = {
  "UTF-8 with a mark and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

test.each(Object.keys(encodings))("edits leave every other byte of %s", async (name) => {
  const encode = encodings[name];
  const owner = bareProjectUser({ "orders/ftl.toml": encode(toml), "orders/place.ts": encode(source) });
  const read = (file) => readFileSync(join(owner.cwd, "orders", file));
  const flags = ["--request-headers", "X-A,X-B", "--response-headers", "X-C"];
  await owner.ok(["callcontext", "add", ...flags, "orders.place"]);
  const directive = '//ftl:callcontext request-headers=["X-A", "X-B"] response-headers=["X-C"]';
  expect(read("place.ts")).toEqual(encode(source.replace("verb export\n", `verb export\n${directive}\n`)));
  await owner.ok(["callcontext", "remove", ...flags.map((flag) => flag.toLowerCase()), "orders.place"]);
  expect(read("place.ts")).toEqual(encode(source));

  await owner.ok(["callcontext", "add", "--request-headers", "x-tenant,X-A", "orders"]);
  expect(read("ftl.toml")).toEqual(encode(toml.replace('"X-Tenant"', '"X-Tenant", "X-A"')));
});

test.each(["callcontext add", "callcontext remove", "realm add"])("%s alone is a usage error", async (line) => {
  expect((await bareProjectUser().run(line.split(" "))).code).toBe(2);
});

test("changes made at once lose nothing", async () => {
  const owner = bareProjectUser();
  const names = ["X-A", "X-B", "X-C"];
  await Promise.all(names.map((name) => owner.ok(["callcontext", "add", "--request-headers", name, "--yes"])));
  const { callContext } = JSON.parse(readFileSync(join(owner.cwd, ".ftl-project/project.json"), "utf8"));
  expect(callContext.requestHeaders.sort()).toEqual(names);
});

test("lists the three levels, asks before changing the realm, and explains mistakes", async () => {
  const declared = source.replace("export\n", 'export\n//ftl:callcontext request-headers=["x-tenant"]\n');
  const owner = bareProjectUser({ "orders/ftl.toml": toml, "orders/place.ts": declared });
  const complaint = async (...args) => (await owner.run(["callcontext", ...args])).stderr;
  expect(await complaint("add", "--response-headers", "X-Cost")).toContain("pass --yes");
  await owner.ok(["callcontext", "add", "--response-headers", "X-Cost", "--yes"]);

  const [byHeader, byPlace, ...complaints] = await Promise.all([
    owner.json(["callcontext", "list", "headers", "orders.place"]),
    owner.json(["callcontext", "list", "--level", "module"]),
    complaint("remove", "--response-headers", "X-Cost", "orders"),
    complaint("add", "--request-headers", "X-A", "orders.plac"),
    complaint("add", "--request-headers", 'A"]\nB', "orders"),
    complaint("add", "--request-headers", "Host", "orders"),
  ]);
  expect(byHeader).toEqual([
    { header: "X-Tenant", direction: "request", declaredBy: ["module orders", "verb orders.place"] },
    { header: "X-Cost", direction: "response", declaredBy: ["realm demo"] },
  ]);
  expect(byPlace).toEqual([
    { level: "module", target: "orders", file: "orders/ftl.toml", requestHeaders: ["X-Tenant"], responseHeaders: [] },
  ]);
  const expected = ["the realm demo declares X-Cost", "did you mean", "is not a header name", "cannot be propagated"];
  expect(complaints).toEqual(expected.map((text) => expect.stringContaining(text)));
});
