import { expect, test } from "bun:test";
import { once } from "node:events";
import { request } from "node:http";
import { warmBench } from "../../fixtures/support/build.ts";
import { afterRun } from "../../fixtures/support/cleanup.ts";
import { fakeTime, isPending } from "../../fixtures/support/fake-time.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { until } from "../../fixtures/support/wait.ts";
import { digestOf } from "../artefact/manifest.ts";
import { readBuiltModule } from "../build/built-module.ts";
import { startNode } from "./node.ts";

const MiB = 2 ** 20;
const anyPort = { host: "127.0.0.1", port: 0 };
const logged = [];
const node = await startNode({
  ...{
    dataDir: tempDir(),
    bind: anyPort,
    ingressBind: anyPort,
    auth: { tokens: [] },
    publicKeys: [],
    allowOrigins: [],
  },
  ...{ maxBodyBytes: 1001, retentionMs: 1e9, trace: "off", log: ({ message }) => logged.push(message) },
});
afterRun(() => node.stop());

async function versionOf(number) {
  const source = `//ftl:verb
//ftl:timeout 1h
export function hang(): Promise<void> { console.log("${number} hangs"); return new Promise(() => {}); }`;
  await warmBench().build({ "m/m.ts": source });
  const { manifest, files } = await readBuiltModule(warmBench().root, "m");
  const contents = new Map([manifest, ...files.values()].map((bytes) => [digestOf(bytes), bytes]));
  return { realm: "shop", modules: [{ name: "m", manifest: digestOf(manifest) }], files: contents };
}

const versions = [await versionOf(0), await versionOf(1)];

/** A request that says its length, and whose body is still to be written. */
function begin(method, length) {
  const headers = { "content-type": "application/json", "content-length": length };
  const sent = request(`${node.endpoint}/xyz.block.ftl.v1.${method}`, { method: "POST", headers, agent: false });
  sent.on("error", () => {}).flushHeaders();
  return sent;
}

async function statusOf(sent) {
  const [{ statusCode }] = await once(sent, "response");
  sent.destroy();
  return statusCode;
}

const send = (method, length) => statusOf(begin(method, length).end(Buffer.alloc(length, " ").fill("{}", 0, 2)));

test("a message on the admin port may have 1.34 times the largest body, and 1 MiB", async () => {
  expect(await send("VerbService/Ping", 1342 + MiB)).toBe(200);
  expect(await statusOf(begin("VerbService/Ping", 1342 + MiB + 1))).toBe(429);
});

test("a deploy's upload may be larger than that, but not over 512 MiB", async () => {
  expect(await send("DeployService/GetRelease", process.env.FTL_TEST_HEAVY === "1" ? 512 * MiB : 2 * MiB)).toBe(200);
  const [response] = await once(begin("DeployService/Deploy", 512 * MiB + 1), "response");
  expect(JSON.parse((await response.toArray()).join(""))).toEqual({
    code: "resource_exhausted",
    message: expect.stringContaining(` ${512 * MiB}`),
  });
});

test("a module keeps its last 20 deployments", async () => {
  const { deployments } = node.store;
  const deployed = (await node.deployer.deploy(versions[0])).started;
  for (let count = 1; count < 19; count++) {
    deployed.push({ ...deployed[0], id: `m-${count}` });
    const { revision, realm } = await deployments.release();
    await deployments.switch({ from: revision, realm, policy: {}, add: deployed.slice(-1), remove: [] });
  }
  const ids = (list) => list.map(({ id }) => id);
  for (const version of versions.toReversed()) {
    deployed.push(...(await node.deployer.deploy(version)).started);
    // Behind the deploy's own pruning in the store's line of writes.
    await node.store.records.write("test", { put: [{ key: "k", value: "" }] });
    expect(ids(await deployments.history("m"))).toEqual(ids(deployed.slice(-20).reverse()));
  }
  expect(deployed).toHaveLength(21);
});

test("a replaced runner has 15 minutes for its calls", async () => {
  const call = node.router.invoke({ verb: { module: "m", name: "hang" }, body: "{}", requestId: crypto.randomUUID() });
  await until(() => logged.includes("0 hangs"));
  const time = fakeTime();
  node.fleet.promote([]);
  await time.pass(15 * 60_000 - 1);
  expect(isPending(call)).toBe(true);
  await time.pass(1);
  expect((await call).error.code).toBe("unavailable");
});

test("a node that stops gives requests 10 seconds", async () => {
  const closed = new Promise((resolve) => begin("VerbService/Ping", 2).on("close", resolve));
  await send("VerbService/Ping", 2);
  const time = fakeTime();
  const stopped = node.stop();
  await time.pass(0);
  await time.pass(9_990);
  expect(isPending(closed)).toBe(true);
  await time.pass(10);
  await closed;
  time.end();
  await stopped;
});
