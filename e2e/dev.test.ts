import { expect, test } from "bun:test";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson, underLoad } from "../fixtures/support/load.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";
import { isRunning } from "../internal/base/node-file.ts";

const versioned = (version, extra = "") => `//ftl:ingress GET /version
export const version = () => ${version};

//ftl:ingress GET /slow
export async function slow() {
  console.log("slow began");
  while (!(await Bun.file(process.env.HOME + "/go").exists())) await Bun.sleep(10);
  return version();
}

//ftl:verb
export function spin(): void {
  require("node:fs").writeSync(1, "spinning\\n");
  for (;;);
}
${extra}`;

test("the binary alone, with nothing on the PATH, takes an empty folder to a running verb", async () => {
  const newcomer = user(tempDir(), { env: { PATH: "" } });
  await newcomer.ok(["init"]);
  const node = await startNode(newcomer);
  await newcomer.ok(["module", "new", "greeter"]);
  await node.logged("deployed greeter");
  expect(await newcomer.json(["call", "greeter.hello", '{name: "Bob"}'])).toEqual({ message: "Hello, Bob!" });

  rmSync(join(newcomer.cwd, "greeter"), { recursive: true });
  await node.logged("stopped greeter");
  expect(await newcomer.json(["ps"])).toEqual([]);
});

test("an edit to the shop goes live under load, with no failed request", async () => {
  const owner = await newProject({}, { template: "shop" });
  const node = await startNode(owner);
  const quote = () => okJson(node.post("/quotes", { items: [{ sku: "mug", quantity: 2 }] }));
  expect(await quote()).toMatchObject({ lines: [{ name: "Stoneware mug", amount: 2800 }], total: 3290 });

  const edit = (path, from, to) =>
    writeFileSync(join(owner.cwd, path), readFileSync(join(owner.cwd, path), "utf8").replace(from, to));
  const stop = underLoad(quote);
  edit("catalog/products.ts", "price: 1400", "price: 1500");
  await until(async () => (await quote()).total === 3490);
  edit("orders/pricing.ts", "490", "500");
  await until(async () => (await quote()).total === 3500);
  const { succeeded, failures } = await stop();
  expect(failures).toEqual([]);
  expect(succeeded).toBeGreaterThan(8);

  const order = await okJson(node.post("/orders", { email: "a@mail.invalid", items: [{ sku: "mug", quantity: 1 }] }));
  await until(async () => (await okJson(node.fetch(`/orders/${order.id}`))).payment === "paid");
  await node.logged("confirmation abandoned");
});

test("a broken save leaves the last good version serving, also after a restart", async () => {
  const owner = await newProject({ "app/app.ts": versioned(1) });
  const save = (source) => writeFiles(owner.cwd, { "app/app.ts": source });
  let node = await startNode(owner);
  const version = () => okJson(node.fetch("/version"));

  save(versioned(2, 'throw new Error("bad start");'));
  await node.logged("app failed to load: Error: bad start");
  save(versioned("missing"));
  await node.logged("app/app.ts:2:30: Cannot find name 'missing'");
  expect(await version()).toBe(1);

  expect(await node.stop()).toBe(0);
  node = await startNode(owner);
  expect(await version()).toBe(1);

  await node.stop();
  node = await startNode(owner, { args: ["serve"] });
  expect(await version()).toBe(1);

  await node.stop();
  node = await startNode(owner, { args: ["dev", "--recreate"], ready: false });
  await until(async () => (await (await node.fetch("/_readiness")).text()).includes("not built: app"));
  save(versioned(3));
  await node.ready();
  expect(await version()).toBe(3);
});

test("a request under way finishes on its old code through a redeploy and a Ctrl-C", async () => {
  const owner = await newProject({ "app/app.ts": versioned(1) });
  const node = await startNode(owner);
  const slow = okJson(node.fetch("/slow"));
  await node.logged("slow began");
  writeFiles(owner.cwd, { "app/app.ts": versioned(2) });
  await until(async () => (await okJson(node.fetch("/version"))) === 2);

  const [{ pid }] = await owner.json(["ps"]);
  const stopped = node.stop();
  await node.logged("draining");
  writeFiles(owner.home, { go: "" });
  expect([await slow, await stopped, isRunning(pid)]).toEqual([1, 0, false]);
});

test("no runner outlives a node that is killed, not even a stuck one", async () => {
  const owner = await newProject({ "app/app.ts": versioned(1) });
  const node = await startNode(owner);
  const [{ pid }] = await owner.json(["ps"]);
  node.call("app.spin").catch(() => {});
  await node.logged("spinning");
  await node.kill();
  const state = () =>
    Bun.spawnSync(["ps", "-o", "stat=", "-p", String(pid)])
      .stdout.toString()
      .trim();
  // In a container nothing may be there to reap it.
  await until(() => state() === "" || state().startsWith("Z"));
  expect((await owner.run(["ps"])).stderr).toContain("no node answers");
});
