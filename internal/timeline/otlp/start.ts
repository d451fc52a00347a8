import { Failure } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { History } from "../history.ts";
import { idsOf } from "../ids.ts";
import type { Presenter } from "../presenter.ts";
import type { RawSpan } from "../raw-span.ts";
import type { Ring } from "../ring.ts";
import { type Protocol, protocols, type Sink } from "./sink.ts";

/** How long each signal may keep the node from its requests in one look. What then falls out of the ring is skipped. */
const budgetMs = 3;

interface Export {
  readonly skipped: number;
  /**
   * Hands what is new to the SDK, whose queue is bounded and which sends it in the background.
   * True if it ran out of time before it had caught up.
   */
  collect(): boolean;
  stop(): Promise<void>;
}

/** Exports by the standard `OTEL_*` variables. Without them, none of OpenTelemetry is loaded. */
export async function startExport(parts: {
  history: History;
  presenter: Presenter;
  log: Log;
}): Promise<Export | undefined> {
  const { history, presenter, log } = parts;
  const [traces, logs] = [protocolOf("TRACES"), protocolOf("LOGS")];
  if (!traces && !logs) return undefined;
  const resource = (await import("./sdk-setup.ts")).setUp(history.node, log);
  const feeds: Export[] = [];
  if (traces) {
    const sink = await (await import("./spans.ts")).spanSink(traces, resource);
    const present = (raw: RawSpan) => ({ span: presenter.span(raw), sampled: idsOf(raw.ref, raw.requestId).sampled });
    feeds.push(feed(history.spans, present, sink));
  }
  if (logs) {
    const sink = await (await import("./logs.ts")).logSink(logs, resource);
    feeds.push(feed(history.logs, (raw) => presenter.log(raw), sink));
  }
  return {
    get skipped() {
      return feeds.reduce((sum, { skipped }) => sum + skipped, 0);
    },
    collect: () => feeds.map((one) => one.collect()).includes(true),
    async stop() {
      await Promise.allSettled(feeds.map((one) => one.stop()));
    },
  };
}

function feed<Raw, Item>(ring: Ring<Raw>, present: (raw: Raw) => Item, sink: Sink<Item>): Export {
  let next = 0;
  let skipped = 0;
  const send = (forMs: number): boolean => {
    skipped += Math.max(0, ring.first - next);
    next = Math.max(next, ring.first);
    const until = performance.now() + forMs;
    while (next < ring.end && performance.now() < until) sink.add(present(ring.at(next++)));
    return next < ring.end;
  };
  return {
    get skipped() {
      return skipped;
    },
    collect: () => send(budgetMs),
    stop() {
      send(500);
      return sink.stop();
    },
  };
}

function protocolOf(signal: "TRACES" | "LOGS"): Protocol | undefined {
  const read = (name: string): string | undefined => process.env[name]?.trim() || undefined;
  const either = (setting: string): string | undefined =>
    read(`OTEL_EXPORTER_OTLP_${signal}_${setting}`) ?? read(`OTEL_EXPORTER_OTLP_${setting}`);
  const exporters = read(`OTEL_${signal}_EXPORTER`)?.split(/\s*,\s*/);
  const endpoint = either("ENDPOINT");
  if (read("OTEL_SDK_DISABLED")?.toLowerCase() === "true") return undefined;
  if (exporters ? !exporters.includes("otlp") : endpoint === undefined) return undefined;
  const asked = either("PROTOCOL") ?? "http/protobuf";
  const protocol = protocols.find((known) => known === asked);
  if (!protocol) throw new Failure(`OTEL_EXPORTER_OTLP_PROTOCOL is "${asked}"`, `it can be ${protocols.join(", ")}`);
  // The SDK would fall back to its default address without a word.
  if (protocol !== "grpc" && endpoint !== undefined && !/^https?:$/.test(URL.parse(endpoint)?.protocol ?? ""))
    throw new Failure("OTEL_EXPORTER_OTLP_ENDPOINT is not an HTTP address", "write it as http://HOST:4318");
  return protocol;
}
