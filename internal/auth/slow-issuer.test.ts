import { expect, jest, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { bearerVerifier } from "./bearer.ts";
import { CodeFlow } from "./code-flow.ts";

const discovery = "/.well-known/openid-configuration";

/** An issuer that leaves the answer at `path` to the test. */
function issuerWaitingAt(path) {
  const [asked, answer] = [Promise.withResolvers(), Promise.withResolvers()];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      if (!url.endsWith(path)) return Response.json(metadata);
      asked.resolve();
      return answer.promise;
    },
  });
  afterTest(() => void server.stop(true));
  const issuer = server.url.origin;
  const metadata = { issuer, jwks_uri: `${issuer}/keys`, token_endpoint: `${issuer}/token` };
  return { issuer, asked: asked.promise, answer: answer.resolve };
}

const verify = (issuer) => bearerVerifier({ issuer, audience: "api" })(`${btoa('{"alg":"RS256"}')}.e30.AAAA`);

function signIn(issuer) {
  const flow = new CodeFlow({ issuer, clientId: "web" }, "http://localhost/callback", { log() {} });
  return flow.finish({ state: "s", nonce: "n", verifier: "v" }, new URLSearchParams({ code: "c", state: "s" }));
}

test.each([
  [discovery, verify],
  ["/keys", verify],
  ["/token", signIn],
])("waits five seconds for an issuer's %s, and then blames the issuer", async (path, use) => {
  jest.useFakeTimers();
  afterTest(() => jest.useRealTimers());
  const faultAfter = async (ms) => {
    const { issuer, asked, answer } = issuerWaitingAt(path);
    const refusal = use(issuer).catch((error) => error);
    await asked;
    jest.advanceTimersByTime(ms);
    answer(new Response(null, { status: 502 }));
    const { code, message } = await refusal;
    return [code, message.includes("timed out")];
  };
  expect(await faultAfter(4999)).toEqual(["unavailable", false]);
  expect(await faultAfter(5000)).toEqual(["unavailable", true]);
});
