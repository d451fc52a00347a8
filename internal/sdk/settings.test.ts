import { expect, test } from "bun:test";
import { tempDir } from "../../fixtures/support/files.ts";
import { Codecs } from "../../schema/codec/codecs.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { settingsApi } from "./settings.ts";

function hosted(filesDir) {
  const decls = [
    { kind: "config", name: "since", type: { kind: "time" } },
    { kind: "config", name: "note", type: { kind: "optional", type: { kind: "string" } } },
    { kind: "secret", name: "since", type: { kind: "string" } },
  ];
  const module = { name: "orders", decls };
  const values = { config: {}, secrets: {} };
  const codecs = new Codecs(new TypeIndex([module]));
  return {
    values,
    ...settingsApi({ module, codecs, filesDir, invocation() {}, settings: () => structuredClone(values) }),
  };
}

test("a value has its declared type, and the default returns when it is unset", () => {
  const { config, values } = hosted();
  const since = config("since", { default: new Date(0) });
  values.config.since = '"2030-01-02T03:04:05Z"';
  expect(since.get()).toEqual(new Date("2030-01-02T03:04:05Z"));
  delete values.config.since;
  expect(since.get()).toEqual(new Date(0));
});

test("a missing value gives the command that sets it, unless it is optional", () => {
  const { config, secret } = hosted();
  expect(secret("since").get).toThrow("set it with: ftl secret set orders.since");
  expect(config("note").get()).toBeUndefined();
});

test("map derives on first use, and again only when its own source changes", () => {
  const { secret, values } = hosted();
  const built = [];
  const client = secret("since").map((key) => ({ count: built.push(key) }));
  const count = client.map((made) => made.count);
  values.secrets.since = '"a"';
  const first = client.get();
  values.config.note = '"unrelated"';
  expect(client.get()).toBe(first);
  values.secrets.since = '"b"';
  expect([count.get(), built]).toEqual([2, ["a", "b"]]);
});

test("file reads only what was shipped", () => {
  const { file } = hosted(`${tempDir({ "files/data/a.json": "\ufeff[1]", "outside.txt": "x" })}/files`);
  expect(file("data/a.json").json()).toEqual([1]);
  expect(file("../outside.txt").text).toThrow("orders ships no file ../outside.txt");
});
