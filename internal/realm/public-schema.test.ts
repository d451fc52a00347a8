import { expect, test } from "bun:test";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { repoRoot } from "../../fixtures/support/binary.ts";
import { holds, mistyped, unlessRefused } from "../../fixtures/support/fuzz.ts";
import { bareProject, editJson } from "../../fixtures/support/project.ts";
import { realmOf } from "../../fixtures/support/realms.ts";
import { normalizeModule } from "../../schema/normalize.ts";
import { Failure } from "../base/failure.ts";
import { parsePublicSchema } from "./format/read.ts";
import { printPublicSchema } from "./format/write.ts";
import { writePublicSchema } from "./public-schema.ts";

const offered = `
  // Money, "exactly": 10 €.
  export realm typealias Cents Int as bigint
  export realm enum Level: Int { Low = 0 High = -9007199254740991 }
  export realm enum Either<T> { One T Many [T] }
  export realm enum Pay tag ok { No = false { why String? } Yes = true { at Time } }
  export realm data Order +encoding strict {
    "gift wrap" {m.Level: m.Either<m.Cents>}
    pay m.Pay
    none builtin.Empty
  }
  export realm verb place(m.Order) [Bytes] +request-headers "X-Tenant" +response-headers "X-Cost"`;
const bank = realmOf("bank", `module m { ${offered} }`);
const text = printPublicSchema(bank);
const parse = (text) => parsePublicSchema({ label: "theirs.textproto", text });

test("reads back what it wrote", () => {
  expect(parse(text)).toEqual({ name: "bank", external: true, modules: bank.modules.map(normalizeModule) });
});

test("any field name and enum value survives", () => {
  const anyText = fc.string({ unit: "binary" });
  const property = fc.property(anyText, anyText, (name, value) => {
    const decls = [
      { kind: "enum", style: "value", name: "E", visibility: "realm", variants: [{ name: "V", value }] },
      { kind: "data", name: "D", visibility: "realm", fields: [{ name, type: { kind: "any" } }] },
    ];
    expect(parse(printPublicSchema({ name: "r", modules: [{ name: "m", decls }] })).modules[0].decls).toEqual(decls);
  });
  fc.assert(property, { seed: 7, numRuns: 50 });
});

test("a damaged file is refused by name, or reads as something that it can write again", () => {
  const property = fc.property(mistyped(text), (damaged) => {
    const realm = unlessRefused(() => parse(damaged), /^theirs\.textproto/, Failure);
    if (realm) expect(parse(printPublicSchema(realm))).toEqual(realm);
  });
  holds(property, 100);
});

test("buf reads it by its .proto, and we read what buf writes", () => {
  const convert = [
    "convert",
    "schema/proto",
    "--type=xyz.block.ftl.v1.PublicSchema",
    "--from=-#format=txtpb",
    "--to=-#format=txtpb",
  ];
  const buf = Bun.spawnSync([join(repoRoot, "node_modules/.bin/buf"), ...convert], {
    cwd: repoRoot,
    stdin: Buffer.from(text),
  });
  expect(buf.stderr.toString()).toBe("");
  expect(parse(buf.stdout.toString())).toEqual(parse(text));
});

test("every build writes the file, which changes only with the public API", () => {
  const { root } = bareProject();
  editJson(root, ".ftl-project/project.json", { publicSchema: "api/public.textproto" });
  const path = join(root, "api/public.textproto");
  const write = (modules) => writePublicSchema(root, "bank", realmOf("bank", modules).modules);
  write("module m { export verb inner(Unit) Unit }");
  expect(readFileSync(path, "utf8")).toBe(printPublicSchema({ name: "bank", modules: [] }));

  write(`module m { ${offered} }`);
  writeFileSync(path, readFileSync(path, "utf8").replaceAll("\n", "\r\n"));
  const { ino } = statSync(path);
  write(
    `module z { verb hidden(Unit) Unit } module m { export realm data Unused {} ${offered} +timeout 5s +calls z.hidden }`,
  );
  expect(statSync(path).ino).toBe(ino);

  write("module m { }");
  expect(parse(readFileSync(path, "utf8")).modules).toEqual([]);
});

test("a build of some modules keeps what the others offer, and leaves a file that it cannot mend", () => {
  const { root } = bareProject();
  const path = join(root, "ftl-realm.textproto");
  const write = (modules, unbuilt) => writePublicSchema(root, "bank", realmOf("bank", modules).modules, unbuilt);
  const shared = "module a { export realm data T {} }";
  const user = "module b { export realm verb two(a.T) Unit }";
  write(`${shared} ${user} module gone { export realm verb three(Unit) Unit }`);
  const changed = "module a { export realm data T { n Int } export realm verb one(Int) Unit }";
  write(changed, ["b"]);
  const whole = printPublicSchema(realmOf("bank", `${changed} ${user}`));
  expect(readFileSync(path, "utf8")).toBe(whole);
  write("module a { }", ["b"]);
  expect(readFileSync(path, "utf8")).toBe(whole);
});

test("a build in a bridge's folder leaves the imported schema", () => {
  const { root } = bareProject({ "ftl-bridge.json": "{}", "ftl-realm.textproto": text });
  writePublicSchema(root, "bank", []);
  expect(readFileSync(join(root, "ftl-realm.textproto"), "utf8")).toBe(text);
});

test.each([
  ["a later format", "version: 2\nnovelty: 1", "format 2 is from a newer FTL"],
  ["an empty file", "", "expected version: 1"],
  ["a cut-off file", text.slice(0, -40), "is not a valid public schema"],
  ["an oversized file", `${text}#${"x".repeat(9 << 20)}`, "is too large"],
  ["endless nesting", `version: 1 module { alias { type { ${"array { ".repeat(5000)}`, "is not a valid public schema"],
  ["a path as the realm", text.replace('"bank"', '"../bank"'), "is not a realm name"],
  ["a path as a module", text.replaceAll('"m"', '"../m"'), "not a module name"],
  ["code as a verb", text.replace('"place"', '"a(); b"'), "not a valid verb name"],
  ["a type that is missing", text.replace('name: "Order"', 'name: "Gone"'), "does not declare"],
  ["a verb with no request", 'version: 1 realm: "r" module { name: "m" verb { name: "v" } }', "request"],
])("refuses %s", (_, text, message) => {
  expect(() => parse(text)).toThrow(message);
});
