import { expect, test } from "bun:test";
import { once } from "node:events";
import { createServer } from "node:http2";
import { join } from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { afterTest } from "../../../fixtures/support/cleanup.ts";
import { fakeTime, isPending } from "../../../fixtures/support/fake-time.ts";
import { tempDir } from "../../../fixtures/support/files.ts";
import { bridgeFixtures, startLedger, startReflection } from "../../../fixtures/support/grpc-ledger.ts";
import { imported, proxyOf, serving } from "../../../fixtures/support/realms.ts";
import { CallRequestSchema } from "../../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { callPath } from "../calls/wire.ts";
import { reflect } from "./grpc/reflection.ts";

const maxBody = 16 * 1024 * 1024;

function importAnswering(content) {
  const document = {
    openapi: "3.1.0",
    paths: { "/": { get: { operationId: "get", responses: { 200: { content } } } } },
  };
  return imported({ openapi: join(tempDir({ "api.json": JSON.stringify(document) }), "api.json") });
}

function message(verb, body = "{}") {
  const [module, name] = verb.split(".");
  return toBinary(CallRequestSchema, create(CallRequestSchema, { verb: { module, name }, body: Buffer.from(body) }));
}

/** The start of the answer, which shows a result, a verb's error and a refusal alike. */
async function send({ url }, body) {
  const response = await fetch(url + callPath, {
    method: "POST",
    headers: { "content-type": "application/proto" },
    body,
  });
  return Buffer.from(await response.arrayBuffer()).toString("latin1", 0, 200);
}

test("a request, and an HTTP server's answer, may be 16 MiB", async () => {
  let answer = "small";
  const upstream = serving(() => new Response(answer)).url;
  const proxy = await proxyOf((await importAnswering({ "text/plain": {} })).dir, { upstream });
  const framing = message("api.get", " ".repeat(1 << 21)).length - (1 << 21);
  const sized = (bytes) => message("api.get", "{}".padEnd(bytes - framing));
  expect(await send(proxy, sized(maxBody))).toContain('"small"');
  expect(await send(proxy, sized(maxBody + 1))).toContain("resource_exhausted");
  answer = "x".repeat(maxBody);
  expect(await send(proxy, message("api.get"))).toContain('"xxxx');
  answer += "x";
  expect(await send(proxy, message("api.get"))).toContain("resource_exhausted");
});

test("a gRPC server's answer may be 16 MiB", async () => {
  // A tag and a length of four bytes come before the entry's only field.
  const sizes = [maxBody - 5, maxBody - 4];
  const ledger = await startLedger({ post: (_, reply) => reply(null, { scan: Buffer.alloc(sizes.shift()) }) });
  const { dir } = await imported({ proto: [join(bridgeFixtures, "ledger.proto")] });
  const proxy = await proxyOf(dir, { upstream: ledger.address });
  const blank =
    '{"id":0,"hash":"0","kind":"DEBIT","lines":[],"totals":{},"notes":{},"scan":"","rate":0,"final":false,"links":[]}';
  expect(await send(proxy, message("ledger.post", blank))).toContain('"scan":"AAAA');
  expect(await send(proxy, message("ledger.post", blank))).toContain("resource_exhausted");
});

test("reflection has 15s for an answer", async () => {
  const silent = createServer().listen(0, "127.0.0.1");
  afterTest(() => silent.close());
  await once(silent, "listening");
  const time = fakeTime();
  const ended = reflect(`http://127.0.0.1:${silent.address().port}`, new Headers()).catch((error) => error);
  await once(silent, "stream");
  await time.pass(14_999);
  expect(isPending(ended)).toBe(true);
  await time.pass(1);
  expect((await ended).message).toContain("cannot be read");
});

test("reflection may return 5,000 files", async () => {
  const files = Array.from({ length: 5001 }, (_, at) => create(FileDescriptorProtoSchema, { name: `${at}.proto` }));
  const reflecting = async (count) =>
    reflect(`http://${await startReflection(() => files.slice(0, count))}`, new Headers());
  expect((await reflecting(5000)).nestedArray).toEqual([]);
  await expect(reflecting(5001)).rejects.toThrow("more than 5000 files");
});

test("40 schemas may nest with no object between, and a deeper one is listed as Any", async () => {
  const nested = (depth) => (depth === 1 ? { type: "string" } : { allOf: [nested(depth - 1)] });
  const unmapped = async (depth) => (await importAnswering({ "application/json": { schema: nested(depth) } })).unmapped;
  expect(await unmapped(40)).toEqual([]);
  expect(await unmapped(41)).toMatchObject([{ why: expect.stringContaining("more than 40 schemas") }]);
});
