import { ROOT_CONTEXT, TraceFlags, trace } from "@opentelemetry/api";
import { millisToHrTime } from "@opentelemetry/core";
import type { Resource } from "@opentelemetry/resources";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import type { LogLine } from "../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import type { Protocol, Sink } from "./sink.ts";

const exporters = {
  "http/protobuf": () => import("@opentelemetry/exporter-logs-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-logs-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-logs-otlp-grpc"),
};

const severities: Record<string, number> = { debug: 5, info: 9, warn: 13, error: 17 };

export async function logSink(protocol: Protocol, resource: Resource): Promise<Sink<LogLine>> {
  const { OTLPLogExporter } = await exporters[protocol]();
  const processors = [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() })];
  const provider = new LoggerProvider({ resource, processors });
  const logger = provider.getLogger("ftl");

  return {
    add({ time, level, message, source, requestId, traceId, spanId, fields, stack }) {
      const own = Object.entries({ "ftl.source": source, "ftl.request_id": requestId, "exception.stacktrace": stack });
      logger.emit({
        timestamp: millisToHrTime(time),
        severityText: level.toUpperCase(),
        severityNumber: severities[level],
        body: message,
        attributes: { ...JSON.parse(fields ?? "{}"), ...Object.fromEntries(own.filter(([, value]) => value)) },
        context:
          traceId && spanId
            ? trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags: TraceFlags.SAMPLED })
            : ROOT_CONTEXT,
      });
    },
    stop: () => provider.shutdown(),
  };
}
