import { describe, expect, test } from "bun:test";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson, underLoad } from "../fixtures/support/load.ts";
import { moduleFiles, newProject, startNode } from "../fixtures/support/node.ts";
import { defaultProfileDir } from "../fixtures/support/project.ts";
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

// One project goes through all of these, in order.
describe("a newcomer with only the binary, and nothing on the PATH", () => {
  const owner = user(tempDir(), { env: { PATH: "" } });
  let node;
  const save = (source) => writeFiles(owner.cwd, { "app/app.ts": source });
  const version = () => okJson(node.fetch("/version"));

  test("takes an empty folder to a running verb", async () => {
    await owner.ok(["init"]);
    node = await startNode(owner, { shared: true });
    await owner.ok(["module", "new", "greeter"]);
    await node.logged("deployed greeter");
    expect(await owner.json(["call", "greeter.hello", '{name: "Bob"}'])).toEqual({ message: "Hello, Bob!" });

    rmSync(join(owner.cwd, "greeter"), { recursive: true });
    await node.logged("stopped greeter");
    expect(await owner.json(["ps"])).toEqual([]);
  });

  let slow;

  test("redeploys while a request is under way", async () => {
    writeFiles(owner.cwd, { "app/app.ts": versioned(1), ...moduleFiles(["app/"]) });
    await until(version);
    slow = okJson(node.fetch("/slow"));
    await node.logged("slow began");
    save(versioned(2));
    await until(async () => (await version()) === 2);
  });

  test("keeps the last good version through a broken save", async () => {
    save(versioned(3, 'throw new Error("bad start");'));
    await node.logged("app failed to load: Error: bad start");
    save(versioned("missing"));
    await node.logged("app/app.ts:2:30: Cannot find name 'missing'");
    expect(await version()).toBe(2);
  });

  test("presses Ctrl-C, and the request still finishes on its old code", async () => {
    const [{ pid }] = await owner.json(["ps"]);
    const stopped = node.stop();
    await node.logged("draining");
    writeFiles(owner.home, { go: "" });
    expect([await slow, await stopped, isRunning(pid)]).toEqual([1, 0, false]);
  });

  test("has the last good version after a restart, and is told that it lacks the new preset", async () => {
    writeFiles(owner.cwd, { "app/ftl.toml": 'module = "app"\n[presets.live]\nenv = { MODE = "live" }' });
    node = await startNode(owner, { args: ["dev", "-P", "live"] });
    expect(await version()).toBe(2);
    await node.logged("presets: live");
    await node.logged("built with other presets or settings: it differs in env MODE");
    await node.stop();
  });

  test("kills ftl serve, and not even a stuck runner outlives it", async () => {
    node = await startNode(owner, { args: ["serve"] });
    expect(await version()).toBe(2);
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

  test("clears the data with --recreate, and is not ready until the module builds", async () => {
    node = await startNode(owner, { args: ["dev", "--recreate"], ready: false });
    await until(async () => (await (await node.fetch("/_readiness")).text()).includes("not built: app"));
    await node.logged('nothing to serve yet"');
    await expect(node.call("app.version")).rejects.toThrow("the latest app is not deployed: it does not build");
    save(versioned(3, 'throw new Error("bad start");'));
    await node.logged("bad start");
    expect(await owner.json(["ps"])).toMatchObject([
      { module: "app", state: "failing", error: expect.stringContaining("bad start") },
    ]);
    save(versioned(4));
    await node.ready();
    expect(await version()).toBe(4);

    const path = `${defaultProfileDir}/profile.json`;
    const whole = readFileSync(join(owner.cwd, path), "utf8");
    writeFiles(owner.cwd, { [path]: '{"retryDefault": 1}' });
    await node.logged("retryDefault");
    writeFiles(owner.cwd, { [path]: whole });
    await node.logged("the profile is in force again");
  });
});
