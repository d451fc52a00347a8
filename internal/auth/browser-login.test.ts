import { beforeAll, expect, setSystemTime, test } from "bun:test";
import { afterRun, afterTest } from "../../fixtures/support/cleanup.ts";
import { startOidc } from "../../fixtures/support/oidc.ts";
import { openSqlite } from "../store/sqlite/open.ts";
import { BrowserLogin } from "./browser-login.ts";

const baseUrl = "http://localhost:8891";
let oidc;
let records;
beforeAll(async () => {
  oidc = await startOidc();
  const store = await openSqlite(undefined, () => {});
  afterRun(() => store.close());
  records = store.records;
});

/** Nodes share nothing but the store. */
const node = ({ name = "staff", secret = oidc.web.clientSecret } = {}) => {
  const scheme = { issuer: oidc.issuer, clientId: "web", clientSecretName: "secret" };
  return new BrowserLogin({ name, scheme, baseUrl, records, secret: () => secret, log() {} });
};
const cookiesOf = ({ headers }) =>
  headers
    .getSetCookie()
    .map((cookie) => cookie.split(";")[0])
    .join("; ");

/** Goes as far as the issuer's answer, and gives the arguments for `callback`. */
async function signIn(back = "/") {
  const sent = await node().login(null, new URLSearchParams({ return: back }));
  return [cookiesOf(sent), await oidc.approveCode(sent.headers.get("location"))];
}

test("begins on one node, ends on another, and signs out of all", async () => {
  const cookies = cookiesOf(await node().callback(...(await signIn())));
  expect(await node().principal(cookies)).toMatchObject({ sub: "ada", name: "Ada", issuer: oidc.issuer });
  expect(await node({ name: "other" }).principal(cookies.replace("session-staff", "session-other"))).toBeUndefined();
  await node().logout(cookies, new URLSearchParams());
  expect(await node().principal(cookies)).toBeUndefined();
});

test.each([
  "https://other.example/",
  "//other.example",
  "/\\other.example",
  "@other.example",
  ".other.example",
  "/\r\nX: 1",
])("stays on the site when asked to return to %j", async (back) => {
  const responses = [
    await node().callback(...(await signIn(back))),
    await node().logout(null, new URLSearchParams({ return: back })),
  ];
  expect(responses.map(({ headers }) => new URL(headers.get("location")).origin)).toEqual([baseUrl, baseUrl]);
});

test("refuses an answer in another browser, with another attempt's cookie, or a second time", async () => {
  const [[cookies, answer], [otherCookies]] = [await signIn(), await signIn()];
  const refused = { code: "unauthenticated" };
  await expect(node().callback(null, answer)).rejects.toMatchObject(refused);
  const renamed = `${cookies.split("=")[0]}=${otherCookies.split("=")[1]}`;
  await expect(node().callback(renamed, answer)).rejects.toMatchObject(refused);
  expect((await node().callback(cookies, answer)).status).toBe(303);
  await expect(node().callback(cookies, answer)).rejects.toMatchObject(refused);
});

test("names a client secret that is missing, and says when it is wrong", async () => {
  await expect(node({ secret: "" }).login(null, new URLSearchParams())).rejects.toThrow("ftl secret set secret");
  await expect(node({ secret: "wrong" }).callback(...(await signIn()))).rejects.toThrow("signing in at");
});

test("returns to a URL of up to 2,000 characters, and otherwise to the root", async () => {
  const returned = async (length) => {
    const query = new URLSearchParams({ return: "/".padEnd(length - baseUrl.length, "a") });
    return (await node().logout(null, query)).headers.get("location").length;
  };
  expect([await returned(2000), await returned(2001)]).toEqual([2000, baseUrl.length + 1]);
});

test("a fifth sign-in at once ends the first", async () => {
  const attempts = [];
  const ended = [];
  for (let n = 0; n < 5; n++) {
    const cookies = cookiesOf(await node().login(attempts.join("; "), new URLSearchParams())).split("; ");
    attempts.push(cookies.pop());
    ended.push(...cookies);
  }
  expect(ended).toEqual([attempts[0].replace(/=.*/, "=")]);
});

test("a sign-in lasts ten minutes, and a session twelve hours", async () => {
  afterTest(() => setSystemTime());
  const start = Date.now();
  const after = (seconds) => setSystemTime(start + seconds * 1000);
  after(0);
  const [late, cookies] = [await signIn(), cookiesOf(await node().callback(...(await signIn())))];
  after(601);
  await expect(node().callback(...late)).rejects.toThrow("this sign-in has expired");
  after(12 * 3600 - 1);
  expect(await node().principal(cookies)).toMatchObject({ sub: "ada" });
  after(12 * 3600 + 1);
  expect(await node().principal(cookies)).toBeUndefined();
});
