import { beforeAll, expect, test } from "bun:test";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import messages from "otlp-messages/build/src/generated/root.js";
import { afterTest } from "../fixtures/support/cleanup.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";

// The decoders are those that OpenTelemetry generates from its own .proto files.
const { trace, logs } = messages.opentelemetry.proto.collector;
const decoders = { traces: trace.v1.ExportTraceServiceRequest, logs: logs.v1.ExportLogsServiceRequest };
const parent = { traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7" };

const app = `import { FtlError, log } from "ftl";
//ftl:ingress GET /fail/{id}
export function fail({ id }: { id: string }): void {
  log.warn("failing", { id, token: "abc" });
  throw new FtlError("aborted", "no luck");
}`;

let owner;
beforeAll(async () => {
  owner = await newProject({ "app/app.ts": app });
}, 60_000);

function httpCollector(received, answer = () => new Response()) {
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const signal = request.url.split("/v1/")[1];
      const json = request.headers.get("content-type") === "application/json";
      received[signal].push(json ? await request.json() : decoders[signal].decode(await request.bytes()));
      received.team = request.headers.get("x-team");
      return answer();
    },
  });
  afterTest(() => void server.stop(true));
  return server.url.origin;
}

async function grpcCollector(received) {
  const server = new Server();
  for (const [signal, service] of Object.entries({ traces: "trace.v1.TraceService", logs: "logs.v1.LogsService" })) {
    const handle = (call, reply) => {
      received[signal].push(call.request);
      [received.team] = call.metadata.get("x-team");
      reply(null, {});
    };
    const path = `/opentelemetry.proto.collector.${service}/Export`;
    server.register(
      path,
      handle,
      () => Buffer.alloc(0),
      (bytes) => decoders[signal].decode(bytes),
      "unary",
    );
  }
  afterTest(() => server.forceShutdown());
  const bound = Promise.withResolvers();
  server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (_, port) => bound.resolve(port));
  return `http://127.0.0.1:${await bound.promise}`;
}

const hex = (id) => (typeof id === "string" ? id : Buffer.from(id).toString("hex"));
const spansOf = ({ traces }) => traces.flatMap((one) => one.resourceSpans[0].scopeSpans[0].spans);
const attributesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue || Number(value.intValue)]));

test.each(["http/protobuf", "http/json", "grpc"])("exports spans and their logs over %s", async (protocol) => {
  const received = { traces: [], logs: [] };
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: protocol === "grpc" ? await grpcCollector(received) : httpCollector(received),
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    OTEL_EXPORTER_OTLP_HEADERS: "x-team=shop",
    OTEL_SERVICE_NAME: "checkout",
  };
  const node = await startNode(owner, { env });
  const sent = Date.now();
  await node.fetch("/fail/7", { headers: { traceparent: `00-${parent.traceId}-${parent.spanId}-01` } });
  await node.stop();

  const [call, request] = spansOf(received);
  expect([hex(request.traceId), hex(request.parentSpanId), request.kind]).toEqual([parent.traceId, parent.spanId, 2]);
  expect(attributesOf(request)).toMatchObject({ "http.route": "/fail/{id}", "http.response.status_code": 409 });
  expect(Math.abs(Number(String(request.startTimeUnixNano)) / 1e6 - sent)).toBeLessThan(30_000);
  expect([call.name, hex(call.parentSpanId)]).toEqual(["app.fail", hex(request.spanId)]);
  expect(call.status).toMatchObject({ code: 2, message: "no luck" });
  expect(attributesOf(received.traces[0].resourceSpans[0].resource)["service.name"]).toBe("checkout");
  const lines = received.logs.flatMap((one) => one.resourceLogs[0].scopeLogs[0].logRecords);
  const line = lines.find(({ body }) => body.stringValue === "failing");
  expect([line.severityNumber, hex(line.spanId)]).toEqual([13, hex(call.spanId)]);
  expect(attributesOf(line)).toMatchObject({ id: "7", token: "[redacted]" });
  expect(received.team).toBe("shop");
});

test("samples as OTEL_TRACES_SAMPLER says, and goes on serving when the collector never answers", async () => {
  const received = { traces: [], logs: [] };
  const heard = Promise.withResolvers();
  const hang = () => {
    heard.resolve();
    return new Promise(() => {});
  };
  const node = await startNode(owner, {
    env: {
      OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${httpCollector(received, hang)}/v1/traces`,
      OTEL_TRACES_SAMPLER: "parentbased_always_off",
      OTEL_BSP_SCHEDULE_DELAY: "1",
      OTEL_BSP_EXPORT_TIMEOUT: "100",
    },
  });
  const send = (path, flags) =>
    node.fetch(path, { headers: { traceparent: `00-${parent.traceId}-${parent.spanId}-${flags}` } });
  await node.fetch("/own");
  await send("/unsampled", "00");
  await send("/sampled", "01");
  await heard.promise;
  expect(spansOf(received).map((span) => attributesOf(span)["url.path"])).toEqual(["/sampled"]);
  expect((await send("/later", "01")).status).toBe(404);
  await node.logged("cannot export to the OTLP collector");
});

test("refuses a protocol or an endpoint that makes no sense", async () => {
  const start = (env) => owner.run(["serve"], { env });
  const thrift = await start({
    OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1:1",
    OTEL_EXPORTER_OTLP_PROTOCOL: "thrift",
  });
  expect(thrift).toMatchObject({ code: 1, stderr: expect.stringContaining("http/protobuf, http/json, grpc") });
  expect((await start({ OTEL_EXPORTER_OTLP_ENDPOINT: "127.0.0.1:1" })).stderr).toContain("not an HTTP address");
});
