import { beforeAll, describe, expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { repoRoot } from "../../../../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../../../../fixtures/support/files.ts";
import { bridgeFixtures, startLedger, startReflection } from "../../../../fixtures/support/grpc-ledger.ts";
import { imported, proxyOf, realmClient } from "../../../../fixtures/support/realms.ts";
import { printModule } from "../../../../schema/text/print.ts";

const ledgerProto = join(bridgeFixtures, "ledger.proto");
const textOf = ({ after }) =>
  after.modules
    .map(printModule)
    .join("\n")
    .replace(/^ *\/\/.*\n/gm, "");
const money = '{"currencyCode":"EUR","units":9007199254740993}';
const entry =
  `{"id":-9223372036854775808,"hash":"18446744073709551615","kind":"DEBIT",` +
  `"lines":[{"accountName":"café","amount":${money},"parts":[{"accountName":"","parts":[]}]}],` +
  `"totals":{"net":${money}},"notes":{"-3":"late"},"paidBy":{"name":"voucher","value":0},"rank":0,` +
  `"scan":"AP8=","rate":0.25,"final":true,"links":[1,9223372036854775807],"postedAt":"2030-01-31T12:00:00.500Z",` +
  `"grace":"1.500s","extra":{"a":[1,null,{"b":"c"}]},"limit":9007199254740995,"mask":"postedAt,lines",` +
  `"detail":{"@type":"type.googleapis.com/common.Date","year":1},"due":{"year":2031}}`;
const blank = {
  id: 0,
  hash: "0",
  kind: "KIND_UNSPECIFIED",
  lines: [],
  totals: {},
  notes: {},
  scan: "",
  rate: 0,
  final: false,
  links: [],
};

let ledger;
beforeAll(async () => {
  ledger = await startLedger();
});

describe.each(["reflection", "files"])("a gRPC server imported from %s", (way) => {
  let result;
  let call;
  beforeAll(async () => {
    result = await imported(way === "files" ? { proto: [ledgerProto] } : { grpc: ledger.address });
    const upstream = way === "files" ? ledger.address : undefined;
    call = realmClient((await proxyOf(result.dir, { upstream, headers: { "x-key": "ours" } })).url);
  });

  test("has a verb for each unary method, and lists the stream", () => {
    expect(textOf(result)).toContain("verb whoami(Unit) ledger.Caller");
    expect(textOf(result)).toMatch(/data Lookup \{\s+entryId String\?/);
    expect(result.unmapped).toEqual([
      { what: "books.v1.Ledger/Watch", why: expect.stringContaining("streams its responses") },
    ]);
  });

  test("carries every kind of field there and back", async () => {
    expect(await call("ledger.post", entry)).toBe(entry);
    expect(ledger.received.at(-1)).toMatchObject({
      id: "-9223372036854775808",
      hash: "18446744073709551615",
      voucher: "0",
      totals: { net: { units: "9007199254740993" } },
      postedAt: { seconds: "1896091200", nanos: 500_000_000 },
      scan: Buffer.from([0, 255]),
    });
  });

  test("writes out zero values, and leaves unset fields out", async () => {
    expect(JSON.parse(await call("ledger.post", blank))).toEqual(blank);
    const leftOut = { rank: null, limit: null, paidBy: null, postedAt: null, extra: null, detail: null, due: null };
    expect(JSON.parse(await call("ledger.post", { ...blank, ...leftOut }))).toEqual(blank);
  });

  test("keeps errors and deadlines, and names what does not fit", async () => {
    expect(await call("ledger.delete", { entryId: "e1" })).toBe("{}");
    expect(await call("ledger.delete", { entryId: "é" })).toBe("not_found: no entry é");
    const headers = { "connect-timeout-ms": "50" };
    expect(await call("ledger.delete", { entryId: "slow" }, { headers })).toStartWith("deadline_exceeded");
    expect(await call("ledger.post", { ...blank, final: 1 })).toStartWith("invalid_argument: request.final");
    expect(await call("ledger.post", { ...blank, rank: 2 ** 40 })).toMatch(/^invalid_argument: .*rank.*out of range/);
    expect(await call("ledger.post", { ...blank, id: 7 })).toMatch(/^out_of_range: .*kind is 9.*import again/);
    expect(await call("ledger.watch")).toStartWith("not_found");
  });

  test("passes the call context as metadata, under the operator's headers", async () => {
    const context = { "X-Tenant": "acme", "X-Key": "theirs", Cookie: "c", Host: "elsewhere" };
    const { metadata } = JSON.parse(
      await call("ledger.whoami", {}, { context, headers: { traceparent: "00-a-b-01" } }),
    );
    expect(metadata).toMatchObject({ "x-tenant": "acme", "x-key": "ours", traceparent: "00-a-b-01" });
    expect(Object.keys(metadata)).not.toContainAnyValues(["cookie", "host"]);
  });
});

test("a compiler's descriptors, served file by file over v1alpha, give the API that the files give", async () => {
  const built = Bun.spawnSync([
    join(repoRoot, "node_modules/.bin/buf"),
    "build",
    "--as-file-descriptor-set",
    "-o",
    "-",
    tempDir({
      "ledger.proto": readFileSync(ledgerProto),
      "common/money.proto": readFileSync(join(bridgeFixtures, "common/money.proto")),
    }),
  ]);
  const files = fromBinary(FileDescriptorSetSchema, built.stdout).file;
  const grpc = await startReflection((wanted) => files.filter(({ name }) => name === wanted));
  const result = await imported({ grpc });
  expect(textOf(result)).toBe(textOf(await imported({ proto: [ledgerProto] })));
  expect(await realmClient((await proxyOf(result.dir, { upstream: ledger.address })).url)("ledger.post", entry)).toBe(
    entry,
  );
});

test("a server without reflection, or one that is down, is named as such", async () => {
  const plain = await startLedger({ reflection: false });
  await expect(imported({ grpc: plain.address })).rejects.toThrow("does not offer server reflection");
  plain.stop();
  const dir = join(tempDir(), "far");
  await expect(imported({ grpc: plain.address }, dir)).rejects.toThrow("cannot be reached");
  expect(existsSync(dir)).toBe(false);
  const proxy = await proxyOf((await imported({ proto: [ledgerProto] })).dir, { upstream: plain.address });
  expect(await realmClient(proxy.url)("ledger.whoami")).toStartWith("unavailable");
});

test("importing again follows the files, and a broken one changes nothing", async () => {
  const proto = (fields) =>
    `syntax = "proto3";\nimport "gone/options.proto";\nmessage M { ${fields} }\nservice S { rpc Get(M) returns (M) { option (gone.http) = { get: "/m" }; } }`;
  const work = tempDir({ "s.proto": proto("string a = 1;") });
  const { dir } = await imported({ proto: [join(work, "s.proto")] });
  writeFiles(work, { "s.proto": proto("string a = 1; bool b = 2;") });
  expect(textOf(await imported({}, dir))).toContain("b Bool");

  const schema = readFileSync(join(dir, "ftl-realm.textproto"), "utf8");
  writeFiles(work, { "s.proto": proto("string a = ;") });
  await expect(imported({}, dir)).rejects.toThrow("s.proto:3: illegal");
  writeFiles(work, { "s.proto": proto("gone.Type a = 1;") });
  await expect(imported({}, dir)).rejects.toMatchObject({ hint: expect.stringContaining("gone/options.proto") });
  expect(readFileSync(join(dir, "ftl-realm.textproto"), "utf8")).toBe(schema);
});

test("proto2 keeps required fields and lists extensions, and equal names stay apart", async () => {
  const service = (pkg, extra = "") =>
    `syntax = "proto2"; package ${pkg}; ${extra} service S { rpc Get(M) returns (M); }`;
  const work = tempDir({
    "a.proto": service(
      "a",
      "message M { required int32 n = 1; optional string s = 2; extensions 10 to 20; } extend M { optional bool x = 10; }",
    ),
    "b.proto": service("b", 'import "a.proto"; message M { optional a.M inner = 1; }'),
  });
  const result = await imported({ proto: [join(work, "a.proto"), join(work, "b.proto")] });
  expect(textOf(result).replace(/\s+/g, " ")).toContain(
    "data AM { n Int s String? } export realm data M { inner bs.AM? }",
  );
  expect(result.unmapped[0].what).toBe("a.x");
});
