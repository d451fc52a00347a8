import { type Attributes, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { millisToHrTime } from "@opentelemetry/core";
import type { Resource } from "@opentelemetry/resources";
import { BasicTracerProvider, BatchSpanProcessor } from "@opentelemetry/sdk-trace-base";
import type { Span } from "../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { traceIdOfRequest } from "../ids.ts";
import type { Protocol, Sink } from "./sink.ts";

const exporters = {
  "http/protobuf": () => import("@opentelemetry/exporter-trace-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-trace-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-trace-otlp-grpc"),
};

const kinds: Record<string, SpanKind> = {
  ingress: SpanKind.SERVER,
  publish: SpanKind.PRODUCER,
  send: SpanKind.PRODUCER,
  subscription: SpanKind.CONSUMER,
  async: SpanKind.CONSUMER,
  callback: SpanKind.CONSUMER,
  fsm: SpanKind.CONSUMER,
};

/** Plays finished spans through the SDK, under their own ids and times. */
export async function spanSink(
  protocol: Protocol,
  resource: Resource,
): Promise<Sink<{ span: Span; sampled: boolean }>> {
  const { OTLPTraceExporter } = await exporters[protocol]();
  let current = { traceId: "", spanId: "" };
  const provider = new BasicTracerProvider({
    resource,
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
    idGenerator: { generateTraceId: () => current.traceId, generateSpanId: () => current.spanId },
  });
  const tracer = provider.getTracer("ftl");

  return {
    add({ span, sampled }) {
      const { traceId, parentId, error, status } = span;
      current = span;
      let context = ROOT_CONTEXT;
      if (parentId !== undefined) {
        // A trace that began here was not sampled then, so the sampler is asked now what it says to its root.
        const beganHere = traceId === traceIdOfRequest(span.requestId);
        const traceFlags = Number(beganHere ? tracer.startSpan("", {}, ROOT_CONTEXT).isRecording() : sampled);
        context = trace.setSpanContext(context, { traceId, spanId: parentId, traceFlags });
      }
      const options = { kind: kinds[span.kind], startTime: millisToHrTime(span.start), attributes: attributesOf(span) };
      const exported = tracer.startSpan(span.name, options, context);
      if (error || (status ?? 0) >= 500) exported.setStatus({ code: SpanStatusCode.ERROR, message: error?.message });
      exported.end(millisToHrTime(span.start + span.durationMs));
    },
    stop: () => provider.shutdown(),
  };
}

function attributesOf({ kind, name, requestId, status, attempt, error, attributes }: Span): Attributes {
  const { method, path, ...others } = attributes;
  return {
    "ftl.kind": kind,
    "ftl.request_id": requestId,
    "ftl.attempt": attempt,
    ...Object.fromEntries(Object.entries(others).map(([key, value]) => [`ftl.${key}`, value])),
    "http.request.method": method,
    "http.route": kind === "ingress" ? name.split(" ")[1] : undefined,
    "http.response.status_code": status,
    "url.path": path?.split("?")[0],
    "error.type": error?.code,
    "exception.stacktrace": error?.stack,
  };
}
