import { Database } from "bun:sqlite";
import { beforeAll, expect, test } from "bun:test";
import { cpSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-node";
import { agentsOn } from "../fixtures/support/agents.ts";
import { adminToken, startServer } from "../fixtures/support/cluster.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson } from "../fixtures/support/load.ts";
import { newProject } from "../fixtures/support/node.ts";
import { standInOp } from "../fixtures/support/one-password.ts";
import { until } from "../fixtures/support/wait.ts";
import { digestOf } from "../internal/artefact/manifest.ts";
import { generateKey, parsePrivateKey, readPublicKeys } from "../internal/integrity/keys.ts";
import { signatureOf } from "../internal/integrity/signature.ts";
import { readFolder } from "../internal/integrity/signed-folder.ts";
import { DeployService } from "../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";

const source = (version) => `import { agent, BaseAgent, createWebhook } from "ftl";
//ftl:ingress GET /version
export const version = () => ${version};
@agent({ mount: "/waiter" })
export class Waiter extends BaseAgent {
  async wait(): Promise<void> { await (await createWebhook()).wait(); }
}`;
const keys = tempDir();
const passphrase = { FTL_INTEGRITY_PASSPHRASE: "open sesame" };
const signedBy = (name) => ({ env: { FTL_INTEGRITY_PRIVATE_KEY_PATH: join(keys, `${name}.key`), ...passphrase } });
const idOf = (name) => readPublicKeys([join(keys, `${name}.pub`)])[0].id;

let owner;
let node;
let built;
const version = () => okJson(node.fetch("/version"));
const remote = (env) => ({ env: { FTL_ENDPOINT: node.endpoint, FTL_TOKEN: adminToken, ...env } });
const client = () =>
  createClient(DeployService, createConnectTransport({ baseUrl: node.endpoint, httpVersion: "1.1" }));
const credentials = { headers: { authorization: `Bearer ${adminToken}` } };

beforeAll(async () => {
  owner = await newProject({ "app/app.ts": source(1) });
  built = join(owner.cwd, ".ftl/build/app");
  await owner.ok(["integrity", "keygen", join(keys, "ec")]);
  await owner.ok(["integrity", "keygen", join(keys, "ed"), "--algorithm", "ed25519", "--passphrase"], {
    env: passphrase,
  });
  const { privatePem, publicPem } = generateKey("ecdsa-p256-sha256");
  writeFiles(keys, { "foreign.key": privatePem, "foreign.pub": publicPem });
  node = await startServer({ shared: true, env: { FTL_INTEGRITY_PUBLIC_KEY_PATH: `${keys}/ec.pub,${keys}/ed.pub` } });
  await owner.ok(["deploy"], remote(signedBy("ec").env));
  await agentsOn(node).trigger("app.Waiter.wait", "");
  writeFiles(owner.cwd, { "app/app.ts": source(2) });
});

test("a node says at its start which keys it trusts, and how its admin port is guarded", () => {
  expect(node.log()).toMatch(new RegExp(`checked against ${idOf("ec")} .*${idOf("ed")} .*admin port: token, no TLS`));
});

test("the refusal of unsigned code says how to sign", async () => {
  await expect(upload(({ signatures }) => signatures.clear())).rejects.toThrow("FTL_INTEGRITY_PRIVATE_KEY_PATH");
});

test("keygen keeps the private key private, and replaces none", async () => {
  expect(statSync(join(keys, "ec.key")).mode & 0o777).toBe(0o600);
  expect((await owner.run(["integrity", "keygen", join(keys, "ec")])).stderr).toContain("already exists");
});

test.each([
  ["ed", (pub, sig, file) => ["pkeyutl", "-verify", "-pubin", "-inkey", pub, "-rawin", "-in", file, "-sigfile", sig]],
  ["ec", (pub, sig, file) => ["dgst", "-sha256", "-verify", pub, "-signature", sig, file]],
])("OpenSSL reads the %s key and checks its signatures", async (name, verify) => {
  await owner.ok(["build"], signedBy(name));
  const openssl = (args) => Bun.spawnSync(["openssl", ...args]).success;
  expect(openssl(["pkey", "-in", join(keys, `${name}.key`), "-passin", "pass:open sesame", "-noout"])).toBe(true);
  const signature = join(keys, "raw");
  writeFileSync(
    signature,
    Buffer.from(JSON.parse(readFileSync(join(built, "module.js.sig"), "utf8")).signature, "base64"),
  );
  const verdicts = ["module.js", "schema.json"].map((file) =>
    openssl(verify(join(keys, `${name}.pub`), signature, join(built, file))),
  );
  expect(verdicts).toEqual([true, false]);
});

test("signs with the key at an op:// reference", async () => {
  const op = standInOp({ "op://Team/ci/key": readFileSync(join(keys, "ec.key"), "utf8") });
  rmSync(join(built, "module.js.sig"));
  await owner.ok(["build"], { env: { ...op.env, FTL_INTEGRITY_PRIVATE_KEY_SECRET: "op://Team/ci/key" } });
  expect(readFolder(built).signatures.get("module.js")).toContain("ecdsa-p256-sha256");
});

test("verify checks a folder offline, and names what is wrong", async () => {
  const copy = tempDir();
  cpSync(built, join(copy, "app"), { recursive: true });
  const verify = () => owner.run(["integrity", "verify", copy, "--public-key", join(keys, "ec.pub")]);
  expect((await verify()).code).toBe(0);
  writeFiles(copy, { "app/module.js": "changed" });
  rmSync(join(copy, "app/schema.json"));
  expect((await verify()).stderr).toMatch(/app: module\.js does not match the manifest\napp: schema\.json is missing/);
});

/** Sends the built module as a client of its own might, after `spoil` has changed it. */
function upload(spoil) {
  const { files, signatures } = readFolder(built);
  const manifest = JSON.parse(files.get("manifest.json"));
  const digests = { ...manifest.files };
  const sign = (path, name = "ec") =>
    signatures.set(
      path,
      signatureOf(files.get(path), parsePrivateKey(readFileSync(join(keys, `${name}.key`), "utf8"), name)),
    );
  const rewrite = (change) => files.set("manifest.json", Buffer.from(JSON.stringify({ ...manifest, ...change })));
  spoil({ files, signatures, digests, sign, rewrite });
  digests["manifest.json"] = digestOf(files.get("manifest.json"));
  const artefacts = Object.fromEntries([...files].map(([path, bytes]) => [digests[path], bytes]));
  const modules = [{ name: "app", manifest: digests["manifest.json"], signatures: Object.fromEntries(signatures) }];
  return client().deploy({ realm: "demo", modules, artefacts }, credentials);
}

test.each([
  ["app is not signed", ({ signatures }) => signatures.clear()],
  ["app: module.js is not signed", ({ signatures }) => signatures.delete("module.js")],
  ["which is not trusted", ({ sign }) => sign("manifest.json", "foreign")],
  ["app: module.js does not match its digest", ({ files }) => files.get("module.js").fill(32, 9, 10)],
  ["changed or cut short", ({ files }) => files.set("module.js", files.get("module.js").subarray(0, 20))],
  ["app: module.js is missing", ({ files }) => files.delete("module.js")],
  ["app: manifest.json does not match its signature", ({ rewrite }) => rewrite({ env: { EXTRA: "1" } })],
  [
    "app: module.js.map does not match its signature",
    ({ rewrite, digests }) => rewrite({ files: { ...digests, "module.js.map": digests["module.js"] } }),
  ],
  [
    'the path "../outside" leaves the bundle',
    ({ rewrite, digests, sign }) => {
      rewrite({ files: { ...digests, "../outside": digests["module.js"] } });
      sign("manifest.json");
    },
  ],
])("refuses and logs an upload, storing nothing: %s", async (cause, spoil) => {
  await expect(upload(spoil)).rejects.toThrow(cause);
  await node.logged(JSON.stringify(cause).slice(1, -1));
  const digests = [digestOf(readFileSync(join(built, "module.js")))];
  expect((await client().getMissingArtefacts({ digests }, credentials)).digests).toEqual(digests);
  expect(await version()).toBe(1);
});

test("signs with a key from a secret, and takes any of the trusted keys", async () => {
  await owner.ok(["secret", "set", "signing"], { stdin: readFileSync(join(keys, "ed.key")) });
  await owner.ok(["deploy", "--integrity-secret", "signing"], remote(passphrase));
  expect(await version()).toBe(2);
});

test("an invocation whose code has lost its key backs off and says why, and deployments names that key", async () => {
  const agents = agentsOn(node);
  await agents.reaches("suspended", "app.Waiter", "");
  const [id, trusted] = [idOf("ec"), readFileSync(join(keys, "ec.pub"))];
  expect((await owner.run(["deployments"], remote())).stderr).toMatch(
    new RegExp(`${id} is needed by app-\\w+ \\(unfinished invocations\\)`),
  );
  cpSync(join(keys, "foreign.pub"), join(keys, "ec.pub"));
  const [{ webhooks }] = (await agents.get("app.Waiter", "")).invocations;
  await node.post(new URL(webhooks[0]).pathname, {});
  const attempts = () =>
    node
      .log()
      .split("\n")
      .filter((line) => line.includes("cannot start the version"));
  await until(() => attempts().length >= 3);
  const [, second, third] = attempts().map((line) => new Date(JSON.parse(line).time));
  expect(third - second).toBeGreaterThanOrEqual(1000);
  expect((await owner.run(["agent", "get", "app.Waiter"], remote())).stderr).toContain(`${id}, which is not trusted`);
  writeFileSync(join(keys, "ec.pub"), trusted);
  await agents.reaches("idle", "app.Waiter", "");
  expect((await owner.run(["deployments"], remote())).stderr).not.toContain(id);
});

test("a runner checks again, with the key files as they are when it starts", async () => {
  const trusted = readFileSync(join(keys, "ed.pub"));
  cpSync(join(keys, "foreign.pub"), join(keys, "ed.pub"));
  const [{ pid }] = await owner.json(["ps"], remote());
  process.kill(pid, "SIGKILL");
  await node.logged("failed to load: Error: manifest.json is signed by the key");
  writeFileSync(join(keys, "ed.pub"), trusted);
  await until(version);
});

test("a bundle altered in the store does not run, and a deploy repairs it", async () => {
  await node.stop();
  using store = new Database(join(node.operator.cwd, ".ftl/data/store.db"));
  store.run("update artefacts set bytes = ? where digest = ?", [
    Buffer.from("evil"),
    digestOf(readFileSync(join(built, "module.js"))),
  ]);
  store.close();
  node = await node.restart({ ready: false });
  await node.logged("app: module.js does not match its digest: it was altered in the store");
  expect((await node.fetch("/_readiness")).status).toBe(503);
  expect((await node.fetch("/version")).status).toBe(503);
  expect(await owner.json(["ps"], remote())).toMatchObject([
    { module: "app", state: "failing", error: expect.stringContaining("altered in the store") },
  ]);
  await owner.ok(["deploy", "--no-build"], remote());
  expect(await version()).toBe(2);
});

test("a node that checks nothing warns of a signature", async () => {
  node = await startServer();
  expect((await owner.json(["deploy", "--no-build"], remote())).warnings).toEqual([
    expect.stringContaining("were not checked"),
  ]);
});
