import { beforeAll, describe, expect, test } from "bun:test";
import { request as httpRequest } from "node:http";
import { join } from "node:path";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcWebTransport } from "@connectrpc/connect-node";
import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { repoRoot, user } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";
import { back, front } from "../fixtures/verbs/modules.ts";
import { VerbService } from "../schema/proto/xyz/block/ftl/v1/verb_pb.ts";

let owner;
let node;
beforeAll(async () => {
  owner = await newProject({ "back/back.ts": back, "front/front.ts": front });
  node = await startNode(owner, { shared: true, env: { NODE_PASSWORD: "x" } });
});

const failure = (verb, request?) =>
  node.call(verb, request).then(
    () => undefined,
    (error) => error,
  );

describe("calls between modules", () => {
  test("carry every kind of value both ways", async () => {
    const pet = { name: "Cat", value: { lives: 9 } };
    expect(await node.call("front.roundTrip")).toEqual([
      "9223372036854775807",
      "1970-01-01T00:00:00.000Z",
      1,
      1,
      "l",
      pet,
      null,
    ]);
  });

  test("carry an FtlError's code", async () => {
    expect(await node.call("front.caught")).toBe("not_found");
  });

  test("keep an unexpected error private when it is thrown on", async () => {
    const response = await node.fetch("/boom");
    expect([response.status, await response.text()]).toEqual([500, expect.not.stringContaining("no such thing")]);
  });

  test("may nest 64 deep and no deeper", async () => {
    expect(await node.call("front.nest", 64)).toBe(64);
    expect(await failure("front.nest", 65)).toMatchObject({
      code: "resource_exhausted",
      message: expect.stringContaining("64 deep"),
    });
  });

  test("follow a reference to a private verb, if its signature fits", async () => {
    expect(await node.call("front.delegate")).toBe(49);
    expect(await node.call("back.greet", "front.hello")).toBe("hello Ada");
    expect((await failure("back.apply", { fn: "front.caught", to: 1 })).message).toContain(
      "request.fn: expected a verb(Int) Int",
    );
  });

  test("never follow a reference from the public to a verb without a route", async () => {
    expect((await node.post("/apply", { fn: "front.square" })).status).toBe(400);
  });
});

test("unknown fields are dropped, or refused by a strict verb", async () => {
  expect(await node.call("front.hello", { name: "Ada", age: 36 })).toBe("hello Ada");
  expect(await failure("back.exact", { item: { sku: "mug", skew: 1 } })).toMatchObject({
    code: "invalid_argument",
    message: expect.stringContaining("request.item.skew: unknown field"),
  });
});

describe("a runner", () => {
  test("ends a call at its timeout and aborts its signal", async () => {
    expect(await failure("back.slow")).toMatchObject({
      code: "deadline_exceeded",
      message: "back.slow did not finish within 100ms",
    });
    await until(() => node.call("back.wasAborted"));
  });

  test("is replaced when it crashes", async () => {
    const before = await node.call("back.pid");
    expect((await failure("back.exit")).message).toBe("the runner of back exited with code 3");
    expect(await node.call("back.pid")).not.toBe(before);
  });

  test("is replaced when it hangs, while other modules serve", async () => {
    const before = await node.call("back.pid");
    expect((await failure("back.spin")).code).toBe("deadline_exceeded");
    expect(await node.call("front.square", 3)).toBe(9);
    await until(async () => (await node.call("back.pid")) !== before);
  });

  test("outlives an unhandled rejection", async () => {
    const before = await node.call("back.pid");
    await node.call("back.forget");
    await node.logged("unhandled rejection: forgotten");
    expect(await node.call("back.pid")).toBe(before);
  });

  test("has none of the node's environment", async () => {
    const names = await node.call("front.env");
    expect(names).toContain("PATH");
    expect(names.filter((name) => name === "NODE_PASSWORD" || name.startsWith("FTL_"))).toEqual([]);
  });

  test("logs with the verb's name", async () => {
    await node.call("front.talk");
    await node.logged('"message":"from log","fields":{"n":"1"},"source":"front.talk"');
    await node.logged('"message":"from console","source":"front.talk"');
    await node.logged("from stdout");
  });
});

describe("the command line", () => {
  test("finds the node from a subfolder, and takes JSON5 or stdin", async () => {
    const cwd = join(owner.cwd, "front");
    expect(await owner.ok(["call", "front.square", "0x10"], { cwd })).toBe("256\n");
    const request =
      "{big: 9007199254740993, when: '2020-01-01T00:00:00Z', bytes: '', counts: {}, size: 's', pet: {name: 'Dog', value: ''}}";
    expect(await owner.ok(["call", "back.echo", "-"], { stdin: request })).toContain('"big": 9007199254740993');
    const { stderr } = await owner.run(["call", "back.echo", "-"], { stdin: "{big:" });
    expect([stderr.includes("not JSON5"), stderr.includes("for the shell")]).toEqual([true, false]);
  });

  test("exits 1 on a verb's error, with its stack mapped to the source", async () => {
    const { code, stdout, stderr } = await owner.run(["call", "back.boom"]);
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/^error: internal: no such thing\n {2}at boom \(back\/back\.ts:5:\d+\)\n$/);
  });

  test("suggests a verb for a misspelt one", async () => {
    expect((await owner.run(["call", "front.sqare"])).stderr).toContain("did you mean front.square?");
  });

  test("shows what runs and its schema, anywhere with --endpoint", async () => {
    const outsider = user(tempDir(), { env: { FTL_ENDPOINT: node.endpoint } });
    expect(await outsider.json(["ps"])).toMatchObject([
      { module: "back", state: "serving" },
      { module: "front", routes: ["GET /boom"] },
    ]);
    expect(await outsider.ok(["schema"])).toContain("verb square(Int) Int");
  });

  test("is refused by another project's node on the default port", async () => {
    const other = await newProject({}, { realm: "other", env: { FTL_BIND: node.endpoint } });
    expect((await other.run(["call", "front.square", "1"])).stderr).toContain("serves the realm demo, not other");
  });

  test.each(["--bind", "--ingress-bind"])("names a port in use, and %s", async (flag) => {
    const { port } = new URL(flag === "--bind" ? node.endpoint : node.ingress);
    const { code, stderr } = await user(tempDir()).run(["serve", flag, `127.0.0.1:${port}`]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(new RegExp(`port ${port} is in use\n.* ${flag} `))]);
  });

  test("refuses a second ftl dev in the project", async () => {
    expect((await owner.run(["dev", "--recreate"])).stderr).toContain(`process ${node.pid}`);
  });
});

describe("the admin port", () => {
  const square = { verb: { module: "front", name: "square" }, body: Buffer.from("5") };

  test("answers a stock gRPC client", async () => {
    const definition = loadSync(join(repoRoot, "schema/proto/xyz/block/ftl/v1/verb.proto"));
    const { VerbService: Client } = grpc.loadPackageDefinition(definition).xyz.block.ftl.v1;
    const client = new Client(new URL(node.endpoint).host, grpc.credentials.createInsecure());
    const rpc = (name, request) =>
      new Promise((resolve, reject) =>
        client[name](request, (error, reply) => (error ? reject(error) : resolve(reply))),
      );
    expect(await rpc("Ping", {})).toEqual({});
    expect(String((await rpc("Call", square)).body)).toBe("25");
    expect((await rpc("Call", { verb: { module: "back", name: "refuse" } })).error).toEqual({
      code: "not_found",
      message: "nobody home",
    });
    client.close();
  });

  test.each([
    ["Connect", createConnectTransport],
    ["gRPC-Web", createGrpcWebTransport],
  ])("answers a %s client", async (_, createTransport) => {
    const client = createClient(VerbService, createTransport({ baseUrl: node.endpoint, httpVersion: "1.1" }));
    expect(Buffer.from((await client.call(square)).response.value).toString()).toBe("25");
  });

  test("refuses a foreign Host or Origin", async () => {
    const status = (headers) =>
      new Promise((resolve) => {
        const options = { method: "POST", headers: { "content-type": "application/json", ...headers } };
        httpRequest(`${node.endpoint}/xyz.block.ftl.v1.VerbService/Ping`, options, (reply) =>
          resolve(reply.resume().statusCode),
        ).end("{}");
      });
    expect(await status({ origin: node.endpoint })).toBe(200);
    expect(await status({ origin: "https://page.example" })).toBe(403);
    expect(await status({ origin: "http://127.0.0.1:1" })).toBe(403);
    expect(await status({ host: "rebound.example" })).toBe(403);
  });
});

test("a verb that has been made private refuses a module that was built while it was exported", async () => {
  writeFiles(owner.cwd, {
    "back/back.ts": back.replace(" export\nexport function refuse", "\nexport function refuse"),
  });
  await until(async () => (await node.call("front.caught")) === "permission_denied", node.log);
});
