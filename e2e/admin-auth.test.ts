import { expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:http2";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { adminToken, startServer } from "../fixtures/support/cluster.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { startNode } from "../fixtures/support/node.ts";
import { startOidc } from "../fixtures/support/oidc.ts";

const status = async (node, token) => {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  return (
    await fetch(`${node.endpoint}/xyz.block.ftl.v1.AdminService/GetStatus`, { method: "POST", headers, body: "{}" })
  ).status;
};

test("does not listen beyond loopback without authentication", async () => {
  const { code, stderr } = await user(tempDir()).run(["serve", "--bind", "0.0.0.0:0"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("set FTL_ADMIN_TOKEN")]);
});

test("takes any of its tokens, for metrics too, and nothing else", async () => {
  const node = await startServer({ env: { FTL_ADMIN_TOKEN: "old,new" } });
  expect(await Promise.all(["old", "new", "ol", undefined].map((token) => status(node, token)))).toEqual([
    200, 200, 401, 401,
  ]);
  expect((await fetch(`${node.endpoint}/metrics`)).status).toBe(401);

  const ada = user(tempDir(), { env: { FTL_PROFILE: "prod", PROD: "bad" } });
  await ada.ok(["profile", "new", "prod", "--global", "--remote", node.endpoint, "--static-token", "{{ PROD }}"]);
  const [stored, refused, secure] = await Promise.all([
    ada.run(["profile", "config", "prod", "set-token"], { stdin: "new" }),
    ada.run(["ps"]),
    ada.run(["ps", "--endpoint", node.endpoint.replace("http:", "https:")]),
  ]);
  expect(stored.stderr).toContain("not used while the token comes from the variable PROD");
  expect(refused.stderr).toContain("the token came from the variable PROD");
  expect(secure.stderr).toContain("use http://");
});

test("signs in by the device flow, renews the login, and admits only the allowed claims", async () => {
  const oidc = await startOidc();
  const flags = {
    issuer: oidc.issuer,
    audience: oidc.audience,
    "client-id": oidc.cli.clientId,
    allow: "sub=ada,groups=ops",
  };
  const args = ["serve", ...Object.entries(flags).map(([name, value]) => `--admin-oidc-${name}=${value}`)];
  const node = await startNode(user(tempDir()), { args });
  const tokens = [{ sub: "eve", groups: ["ops"] }, { sub: "eve" }, { aud: "https://other.example" }, { exp: 1 }];
  expect(await Promise.all(tokens.map(async (claims) => status(node, await oidc.token(claims))))).toEqual([
    200, 403, 401, 401,
  ]);

  const ada = user(tempDir(), { env: { FTL_PROFILE: "prod" } });
  await ada.ok(["profile", "new", "prod", "--global", "--remote", node.endpoint, "--oauth2"]);
  expect((await ada.run(["ps"])).stderr).toContain("run ftl profile login");
  const login = ada.spawn(["profile", "login"]);
  const { value: prompt } = await login.stderr.pipeThrough(new TextDecoderStream()).getReader().read();
  await oidc.approveDevice(/the code (\S+)\n/.exec(prompt)[1]);
  expect(await login.exited).toBe(0);
  expect(await ada.json(["ps"])).toEqual([]);

  const folder = join(ada.home, ".config/ftl/tokens");
  const file = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".json")),
  );
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), token: "spent", expiresAt: 1 }));
  expect(await status(node, (await ada.ok(["profile", "token"])).trim())).toBe(200);
});

test("serves HTTP/1.1 and HTTP/2 over TLS, to a client that trusts its certificate", async () => {
  const dir = tempDir();
  const [cert, key] = [join(dir, "cert.pem"), join(dir, "key.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=ftl -addext subjectAltName=IP:127.0.0.1";
  Bun.spawnSync(["openssl", ...request.split(" "), "-out", cert, "-keyout", key]);
  const node = await startServer({ args: ["--tls-cert", cert, "--tls-key", key] });
  const client = user(dir, { env: { FTL_ENDPOINT: node.endpoint, FTL_TOKEN: adminToken } });
  expect((await client.run(["ps"])).stderr).toContain("name its CA in NODE_EXTRA_CA_CERTS");
  expect(await client.json(["ps"], { env: { NODE_EXTRA_CA_CERTS: cert } })).toEqual([]);
  const plain = await client.run(["ps", "--endpoint", node.endpoint.replace("https:", "http:")]);
  expect(plain.stderr).toContain("use https://");

  const session = connect(node.endpoint, { ca: readFileSync(cert) });
  const headers = await new Promise((resolve) => session.request({ ":path": "/_login" }).on("response", resolve).end());
  session.destroy();
  expect(headers[":status"]).toBe(200);
});
