import { beforeAll, expect, setSystemTime, test } from "bun:test";
import { generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { startOidc } from "../../fixtures/support/oidc.ts";
import { bearerVerifier } from "./bearer.ts";

let oidc;
let verify;
beforeAll(async () => {
  oidc = await startOidc();
  verify = bearerVerifier(oidc);
});

test("accepts the access token that the issuer gives a device", async () => {
  const post = async (path, fields) =>
    (await fetch(oidc.issuer + path, { method: "POST", body: new URLSearchParams(fields) })).json();
  const { device_code, user_code } = await post("/device/auth", { client_id: "cli", scope: "openid" });
  await oidc.approveDevice(user_code, "grace");
  const grant_type = "urn:ietf:params:oauth:grant-type:device_code";
  const { access_token } = await post("/token", { client_id: "cli", device_code, grant_type });
  expect(await verify(access_token)).toMatchObject({
    sub: "grace",
    issuer: oidc.issuer,
    email: "grace@example.com",
    name: "Grace",
    claims: { client_id: "cli" },
  });
});

test("allows the issuer's clock an error of under five seconds", async () => {
  const now = Math.floor(Date.now() / 1000);
  setSystemTime(now * 1000);
  afterTest(() => setSystemTime());
  expect(await verify(await oidc.token({ exp: now - 4 }))).toMatchObject({ issuer: oidc.issuer });
  await expect(verify(await oidc.token({ exp: now - 5 }))).rejects.toThrow("has expired");
});

const claims = () => ({ iss: oidc.issuer, aud: oidc.audience, sub: "ada", exp: 2 ** 32 });

test.each([
  ["has expired", () => oidc.token({ exp: Math.floor(Date.now() / 1000) - 60 })],
  ["has no exp claim", () => oidc.token({ exp: undefined })],
  ["is for another audience", () => oidc.token({ aud: "other" })],
  ["is from another issuer", () => oidc.token({ iss: "https://other.example" })],
  ["names no subject", () => oidc.token({ sub: "" })],
  ["is not signed by the issuer", async () => oidc.token({}, (await generateKeyPair("RS256")).privateKey)],
  ["is not signed by the issuer", () => new UnsecuredJWT(claims()).encode()],
  [
    "is not signed by the issuer",
    () => new SignJWT(claims()).setProtectedHeader({ alg: "HS256" }).sign(new Uint8Array(32)),
  ],
  ["is not a signed JWT", () => "opaque"],
])("refuses a token that %s", async (fault, token) => {
  await expect(verify(await token())).rejects.toMatchObject({ code: "unauthenticated", message: `the token ${fault}` });
});

test.each([
  ["answered 404", (issuer) => `${issuer}/missing`],
  ["it calls itself", (issuer) => `${issuer}/`],
  ["must be an https URL", (issuer) => issuer.replace("http", "ftp")],
])("blames the issuer and not the token: %s", async (message, change) => {
  const refusal = bearerVerifier({ issuer: change(oidc.issuer), audience: oidc.audience })(await oidc.token());
  await expect(refusal).rejects.toMatchObject({ code: "unavailable", message: expect.stringContaining(message) });
});
