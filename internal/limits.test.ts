// The bounds in docs/limits.md that need no process, and that no test of their own feature reaches.
import { expect, test } from "bun:test";
import { parseFlags } from "../cmd/flags.ts";
import { nodeArgs, nodeOptions } from "../cmd/node-args.ts";
import { startEngine } from "../fixtures/support/engine.ts";
import { bareProject } from "../fixtures/support/project.ts";
import { freshStore } from "../fixtures/support/stores.ts";
import { canonicalKey } from "./agents/keys.ts";
import { ClusterKey } from "./controller/cluster-key.ts";
import { pageSize } from "./durable/admin/admin.ts";
import { checkKey } from "./durable/letters.ts";
import { checkSchemaSize } from "./realm/format/read.ts";
import { Router } from "./router/router.ts";
import { FieldKeeper } from "./runner/agents/fields.ts";
import { recordResponse } from "./runner/agents/recorded.ts";
import { toSaved } from "./runner/agents/saved-value.ts";
import { takeLease } from "./sdk/durable/held.ts";
import { headerProblem } from "./sdk/envelope.ts";
import { redactor } from "./settings/redactor.ts";

const mebibyte = 2 ** 20;
const text = (length) => "x".repeat(length);
const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
const saved = (a) => new FieldKeeper("A", []).restore({ a })();
const fields = (bytes) => saved(text(bytes - saved("").length));
const maxBody = (bytes) => nodeOptions(parseFlags([`--ingress-max-body=${bytes}`], nodeArgs, {}));
const host = { request: async () => ({}), journal() {}, invocation() {} };
const lease = async (ms) => (await takeLease(host, "k", ms)).release();
const response = (bytes) => recordResponse(new Response(text(bytes)), "", { hide: (text) => text });

function header(length) {
  const problem = headerProblem("h", text(length));
  if (problem) throw new Error(problem);
}

test.each([
  ["--ingress-max-body", 2 ** 30, 2 ** 30 + 1, maxBody, "--ingress-max-body is"],
  ["--ingress-max-body", 1, 0, maxBody, "--ingress-max-body is"],
  ["a call-context value", 8192, 8193, header, "longer than 8192"],
  ["a key", 512, 513, (n) => checkKey("the key", text(n)), "1 to 512"],
  ["an agent's arguments", 512, 513, (n) => canonicalKey(`["${text(n - 4)}"]`), "1 to 512"],
  ["an agent's fields", mebibyte, mebibyte + 1, fields, "the limit is 1 MiB"],
  ["the nesting of a saved value", 100, 101, (n) => toSaved(nested(n), "v"), "more than 100 deep"],
  ["a journalled response", 2 * mebibyte, 2 * mebibyte + 1, response, "2 MiB"],
  ["a lease's ttl", 100, 99, lease, "from 100ms to 1d"],
  ["a lease's ttl", 86_400_000, 86_400_001, lease, "from 100ms to 1d"],
  ["a public schema", 8 * mebibyte, 8 * mebibyte + 1, (n) => checkSchemaSize(n, "f"), "too large"],
  ["a profile's name", 64, 65, (n) => bareProject().profiles.place(text(n), false), "profile"],
  ["the cluster key", 32, 31, (n) => new ClusterKey({ given: text(n) }), "fewer than 32"],
])("%s may be %d, but not %d", async (_, bound, past, use, message) => {
  await use(bound);
  await expect((async () => use(past))()).rejects.toThrow(message);
});

test("a failure keeps 8,192 characters of its error, and a verb of the longest name can run in the background", async () => {
  const name = "v".repeat(256);
  const fail = (length) => Promise.reject(new Error(text(length)));
  const schema = `module a { verb ${name}(Int) Unit }`;
  const engine = await startEngine(await freshStore("sqlite"), schema, { verbs: { [`a.${name}`]: fail } });
  for (const length of [8192, 8193]) {
    const id = await engine.callAsync(`a.${name}`, length);
    await engine.rest();
    expect((await engine.admin.getAsyncCall({ id })).call.error).toBe(text(8192));
  }
});

test("a page holds up to 10,000", () => {
  expect([10_000, 10_001].map(pageSize)).toEqual([10_000, 10_000]);
});

test("a secret is redacted from four characters on", () => {
  expect(redactor(['"abcd"', '"xyz"'])("abcd xyz")).toBe("[redacted] xyz");
});

test("128 MiB of messages may be in flight, beside those of agents, and more once they are answered", async () => {
  const [router, stored] = [new Router(() => {}), Promise.withResolvers()];
  router.offer({ publish: () => stored.promise });
  const send = async (body, journal) =>
    (await router.answer("m", { t: "request", service: "publish", journal }, body)).error?.code ?? "stored";
  const body = new Uint8Array(mebibyte - 1024);
  const held = [...Array.from({ length: 128 }, () => send(body)), send(body, { run: "r" })];
  expect(await send(body.subarray(-1))).toBe("unavailable");
  stored.resolve();
  expect(new Set(await Promise.all(held))).toEqual(new Set(["stored"]));
  expect(await send(body)).toBe("stored");
});
