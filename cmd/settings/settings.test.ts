import { expect, test } from "bun:test";
import { readFileSync, statSync, watch } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../../fixtures/support/files.ts";
import { bareProjectUser, defaultProfileDir } from "../../fixtures/support/project.ts";

const words = (line) => line.split(" ");

function builtProject(files = {}) {
  const decls = [
    { kind: "config", name: "limits", type: { kind: "array", element: { kind: "int" } } },
    { kind: "config", name: "zip", type: { kind: "string" } },
    { kind: "secret", name: "pin", type: { kind: "int" } },
  ];
  return bareProjectUser({
    "orders/ftl.toml": 'module = "orders"',
    ".ftl/build/orders/schema.json": JSON.stringify({ module: { name: "orders", decls }, imports: [] }),
    ...files,
  });
}

test("a value is checked at once against a declaration that is known", async () => {
  const owner = builtProject();
  expect((await owner.run(words("config set limits [1,'x']"))).stderr).toContain("orders.limits[1]: expected Int");
  const { stderr } = await owner.run(words("secret set orders.pin"), { stdin: "hunter2" });
  expect(stderr).toContain("orders.pin: expected Int");
  expect(stderr).not.toContain("hunter2");
  expect((await owner.run(words("config set pin 1234"))).stderr).toContain("use ftl secret set pin");
  await owner.ok(words("config set orders.limits [1,2,]"));
  await owner.ok(words("config set zip 12345"));
  expect(await owner.json(words("config list orders"))).toEqual([
    { name: "orders.limits", value: [1, 2] },
    { name: "zip", value: "12345" },
  ]);
});

test("a key that nothing reads is stored with a warning, and listed as unused", async () => {
  const owner = builtProject({ ".ftl-project/realms/bank.json": "{}" });
  expect((await owner.run(words("config set orders.zpi x"))).stderr).toContain(
    "no module declares the config value orders.zpi; did you mean orders.zip?",
  );
  const { stderr } = await owner.run(words("config import"), { stdin: '{"bank-realm-endpoint": "u", "other": 1}' });
  expect(stderr.match(/(?<=declares the config value )\w+/g)).toEqual(["other"]);
  expect(stderr).toContain("warning: bank-realm-endpoint must be the URL");
  expect((await owner.run(words("config set bank-realm-endpoint 127.0.0.1:1"))).stderr).toMatch(/^error: .*http:\/\//);
  expect(await owner.ok(words("config list"))).toMatch(
    /^bank-realm-endpoint +u\norders.zpi +x +unused; did you mean orders.zip\?\nother +1 +unused$/m,
  );
  writeFiles(owner.cwd, { "stock/ftl.toml": 'module = "stock"' });
  expect((await owner.run(words("config set stock.size 1"))).stderr).toBe(
    "Set stock.size in the profile default, unchecked: there is no build of stock yet\n",
  );
});

test("get falls back to the global value once the module's is unset", async () => {
  const owner = bareProjectUser();
  await owner.ok(words("config import"), { stdin: '{"a": "global", "orders.a": "own"}' });
  expect(await owner.ok(words("config get orders.a"))).toBe("own\n");
  await owner.ok(words("config unset orders.a"));
  expect(await owner.ok(words("config get orders.a"))).toBe("global\n");
  expect(await owner.run(words("config get b"))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("config set b"),
  });
});

test("get gives the value of ftl.toml or a preset while the profile has none, and says so", async () => {
  const toml = 'module = "orders"\nconfig = { zip = "1" }\n[presets.dev]\ndefault = true\nconfig = { zip = "2" }';
  const owner = builtProject({ "orders/ftl.toml": toml });
  expect(await owner.run(words("config get orders.zip"))).toMatchObject({
    code: 0,
    stdout: "2\n",
    stderr: expect.stringContaining("this is from the preset dev of orders"),
  });
  expect((await owner.run(words("config get zip"))).stderr).toContain("gives a value to orders.zip");
});

test("an import with one wrong value names its line and sets nothing", async () => {
  const owner = builtProject();
  writeFiles(owner.cwd, { "a.yaml": "other: 1\norders:\n  limits: many\n" });
  expect((await owner.run(words("config import a.yaml"))).stderr).toContain("a.yaml:3: orders.limits:");
  expect(await owner.json(words("config export"))).toEqual({});
});

test("several lines come back byte for byte, and one line loses only its line end", async () => {
  const owner = bareProjectUser();
  for (const pem of ["-----BEGIN-----\r\n  abc \r\n-----END-----\r\n\n", "no line end\nat the end"]) {
    await owner.ok(words("secret set pem"), { stdin: pem });
    expect(await owner.ok(words("secret get pem"))).toBe(pem);
  }
  await owner.ok(words("secret set word"), { stdin: " spaced \r\n" });
  expect(await owner.json(words("secret get word"))).toBe(" spaced ");
  expect(await owner.ok(words("secret list"))).toBe("NAME\npem\nword\n");
  expect(statSync(join(owner.home, ".config/ftl/secret-keys.json")).mode & 0o777).toBe(0o600);
});

test.each([
  ["a hunter2", undefined, "comes from a hidden prompt or stdin"],
  ["a=hunter2", undefined, "cannot name a value"],
  ["a", "", "stdin, which is empty"],
  ["a", "\n", "stdin, which is empty"],
  ["a", new Uint8Array([0xff, 0]), "not UTF-8"],
])("secret set refuses %s without repeating the value", async (line, stdin, message) => {
  const { stderr } = await bareProjectUser().run(words(`secret set ${line}`), { stdin });
  expect(stderr).toContain(message);
  expect(stderr).not.toContain("hunter2");
});

test("eight commands at once, with no key made yet, lose nothing", async () => {
  const owner = bareProjectUser();
  const names = Array.from({ length: 8 }, (_, index) => `key${index}`);
  await Promise.all(names.map((name) => owner.ok(["secret", "set", name], { stdin: name })));
  expect(await owner.json(words("secret export"))).toEqual(Object.fromEntries(names.map((name) => [name, name])));
});

test("a kill in mid-write leaves the file whole and the lock free", async () => {
  const big = "x".repeat(2 << 20);
  const owner = bareProjectUser({ [`${defaultProfileDir}/config.json`]: JSON.stringify({ values: { big } }) });
  const folder = join(owner.cwd, defaultProfileDir);
  const watcher = watch(folder, () => child.kill("SIGKILL"));
  const child = owner.spawn(words("config set a 1"));
  await child.exited;
  watcher.close();
  await owner.ok(words("config set b 2"));
  const { values } = JSON.parse(readFileSync(join(folder, "config.json"), "utf8"));
  expect([values.big.length, values.b]).toEqual([big.length, "2"]);
});
