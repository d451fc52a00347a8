import { afterAll, expect, test } from "bun:test";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { warmBench } from "../../fixtures/support/build.ts";
import { writeFiles } from "../../fixtures/support/files.ts";
import { pinRealm } from "../../fixtures/support/pinned-realm.ts";
import { printModule, printSchema } from "../../schema/text/print.ts";
import { validateSchema } from "../../schema/validate/schema.ts";
import { assembleSchema } from "../artefact/assemble-schema.ts";
import { parseModuleSchema } from "../artefact/check.ts";
import { removePin } from "../realm/pins.ts";

const { root, build, edit } = warmBench();
const read = (path) => readFileSync(join(root, path), "utf8");
const built = (name) => parseModuleSchema(readFileSync(join(root, ".ftl/build", name, "schema.json")), name);
const bank = (more = "") => `
  module money { export realm data Sum { cents Int } export realm data Unused {} }
  module balance { export realm verb withdraw(money.Sum) money.Sum +response-headers "X-Id" ${more} }`;

async function start(files, realms = { bank: bank() }) {
  await build({ ".ftl-project/project.json": JSON.stringify({ realm: "shop" }) });
  for (const [name, modules] of Object.entries(realms)) pinRealm(root, name, modules);
  return edit(files);
}

const pay = `import { withdraw } from "ftl/@bank/balance";
  //ftl:verb export
  export const pay = () => withdraw({ cents: 1 });`;
const withdrawing = { "m/m.ts": pay };

afterAll(() => rmSync(join(root, ".ftl-project"), { recursive: true }));

test("tells apart modules of one name in three realms, and ships only what is used", async () => {
  const { errors } = await start(
    {
      "balance/b.ts": pay,
      "m/m.ts": `import * as ours from "ftl/balance"; import * as theirs from "ftl/@my-fund/balance";
        //ftl:verb
        export const both = async () => ({ a: await ours.pay(), b: await theirs.withdraw() });`,
    },
    { bank: bank(), "my-fund": "module balance { export realm verb withdraw(Unit) String }" },
  );
  expect(errors).toEqual([]);
  const schema = assembleSchema("shop", [built("balance"), built("m")]);
  const text = printSchema(schema);
  expect(validateSchema(schema)).toEqual([]);
  expect(text).toContain("+calls balance.pay, balance.withdraw@my-fund");
  expect(text).toContain("a money.Sum@bank");
  expect(text).toContain('+response-headers "X-Id"');
  expect(text).not.toContain("Unused");
  expect(built("m").realms.map(({ name, modules }) => [name, modules.map(({ name }) => name)])).toEqual([
    ["bank", ["money"]],
    ["my-fund", ["balance"]],
  ]);
});

test("checks a pin's users again when it moves, and drops its stubs with it", async () => {
  const first = await start({ ...withdrawing, "other/o.ts": "" });
  pinRealm(root, "bank", bank("export realm verb deposit(Int) Unit"));
  const moved = await edit();
  expect(moved.checked).toEqual(["m"]);
  expect(moved.module("m").manifest).toBe(first.module("m").manifest);
  expect(read(".ftl/types/modules/@bank/balance.d.ts")).toContain("function deposit");
  removePin(root, "bank");
  expect((await edit()).errors).toEqual([expect.stringContaining("m/m.ts:1:26: this project has no realm bank")]);
  expect(readdirSync(join(root, ".ftl/types/modules"))).not.toContain("@bank");
});

test.each([
  ['import "ftl/@bank/balanse";', "the realm bank has no module balanse\n  did you mean balance?"],
  ['import "ftl/@bank";', "name a module of bank"],
  [pay.replace("verb export", "verb export:realm"), "a public API may not expose another realm's type"],
])("refuses %s", async (code, message) => {
  expect((await start({ "m/m.ts": code })).errors).toEqual([expect.stringContaining(message)]);
});

test("a broken pin stops only the modules that import a realm", async () => {
  await start({ ...withdrawing, "other/o.ts": "" });
  writeFiles(root, { ".ftl-project/realms/bank.textproto": "{{" });
  const { failed, errors } = await edit();
  expect(failed).toEqual(["m"]);
  expect(errors).toEqual([expect.stringContaining("bank.textproto")]);
});

test("no name or comment of another realm becomes code, or hides what its stub relies on", async () => {
  const odd = `module odd {
    // */ export declare const injected: 1; /*
    export realm data string<Date, class> { "a\\": 1 }; //" Time b Date c class }
    export realm data $ftl { n Int }
    export realm data globalThis {}
    export realm data Promise {}
    export realm enum default: String { "x y" = "\\"; //" }
    export realm verb delete(odd.default) odd.string<odd.$ftl, odd.Promise>
  }`;
  const code = `import * as odd from "ftl/@bank/odd";
    //ftl:verb
    export async function v() { const r = await odd.delete(odd.default["x y"]); r['a": 1 }; //'].getTime(); return r.b; }`;
  const { errors, module } = await start({ "m/m.ts": code }, { bank: odd });
  expect(errors).toEqual([]);
  expect(printModule(module("m").schema)).toContain("verb v(Unit) odd.$ftl@bank\n    +calls odd.delete@bank");
  const stub = ts.createSourceFile("odd.d.ts", read(".ftl/types/modules/@bank/odd.d.ts"), ts.ScriptTarget.ESNext);
  expect(stub.parseDiagnostics).toEqual([]);
  expect(stub.statements.filter(ts.isVariableStatement)).toHaveLength(1);
});

test("every build that succeeds writes its modules' part of the public schema", async () => {
  const offering = (name) => `//ftl:verb export:realm\nexport const ${name} = (order: { sku: string }) => order.sku;`;
  await start({ "a/a.ts": offering("first"), "b/b.ts": offering("other") }, {});
  await edit({ "a/a.ts": offering("second") }, { only: ["a"] });
  const written = read("ftl-realm.textproto");
  expect(written.match(/(?<=")\w+(?=Request)/g)).toEqual(["Second", "Second", "Other", "Other"]);
  await edit({ "a/a.ts": offering("third"), "b/b.ts": "broken(" });
  expect(read("ftl-realm.textproto")).toBe(written);
});

test("refuses an async call to another realm, and names the module that only waits on the error", async () => {
  const { errors, blocked } = await start({
    "m/m.ts": `import { callAsync } from "ftl"; import { withdraw } from "ftl/@bank/balance";
      //ftl:verb export
      export const later = () => callAsync(withdraw, { cents: 1 });`,
    "n/n.ts": 'import "ftl/m";',
  });
  expect(errors).toEqual([expect.stringContaining("callAsync cannot call balance.withdraw@bank")]);
  expect(blocked).toEqual(["n"]);
});

test("refuses a principal that another realm would supply", async () => {
  const { errors } = await start({
    "m/m.ts":
      'import type { Principal } from "ftl";\n//ftl:verb export:realm\nexport function act(_: { as: Principal }) {}',
  });
  expect(errors).toEqual([expect.stringContaining("act would take a Principal from the client")]);
});
