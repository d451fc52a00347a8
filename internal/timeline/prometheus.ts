import type { SubscriptionInfo } from "../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { bucketsMs, type Operation } from "./operations.ts";

type Sample = [labels: Record<string, string>, value: number | bigint, suffix?: string];

interface Readings {
  operations: Operation[];
  subscriptions: SubscriptionInfo[];
  unexported: number;
}

/** Prometheus's text format, version 0.0.4. */
export function prometheusText({ operations, subscriptions, unexported }: Readings): string {
  const used = operations.filter(({ count }) => count > 0);
  const each = (samples: (operation: Operation) => Sample[]): Sample[] =>
    used.flatMap((operation) =>
      samples(operation).map(
        ([labels, ...rest]): Sample => [{ kind: operation.kind, name: operation.name, ...labels }, ...rest],
      ),
    );
  const { user, system } = process.cpuUsage();
  return [
    family(
      "ftl_operations_total counter",
      "Requests, calls and deliveries that have ended.",
      each(({ count }) => [[{}, count]]),
    ),
    family(
      "ftl_operation_errors_total counter",
      "Those that failed, by error code or HTTP status.",
      each(({ errors }) => [...errors].map(([code, count]) => [{ code }, count])),
    ),
    family("ftl_operation_duration_seconds histogram", "How long they took.", each(histogram)),
    family(
      "ftl_retries_total counter",
      "Attempts at background work after the first.",
      each(({ retries }) => (retries > 0 ? [[{}, retries]] : [])),
    ),
    family(
      "ftl_subscription_lag gauge",
      "Events that are published and not yet handled, in the whole cluster.",
      subscriptions.map(({ name, topic, lag }) => [{ subscription: name, topic }, lag]),
    ),
    family("ftl_otlp_skipped_total counter", "Spans and logs that came too fast to export.", [[{}, unexported]]),
    family("process_resident_memory_bytes gauge", "Memory of the node, without its runners.", [
      [{}, process.memoryUsage.rss()],
    ]),
    family("process_cpu_seconds_total counter", "CPU time of the node, without its runners.", [
      [{}, (user + system) / 1e6],
    ]),
  ].join("");
}

export function healthText({ storeUp, unopened }: { storeUp: boolean; unopened: number }): string {
  return [
    family("ftl_store_up gauge", "Whether the store answered a read for this scrape.", [[{}, Number(storeUp)]]),
    family("ftl_settings_unreadable gauge", "Stored config values and secrets that this node cannot decrypt.", [
      [{}, unopened],
    ]),
  ].join("");
}

function histogram({ buckets, count, totalMs }: Operation): Sample[] {
  let below = 0;
  const bounded = bucketsMs.map((bound, i): Sample => {
    below += buckets[i] ?? 0;
    return [{ le: String(bound / 1000) }, below, "_bucket"];
  });
  return [...bounded, [{ le: "+Inf" }, count, "_bucket"], [{}, totalMs / 1000, "_sum"], [{}, count, "_count"]];
}

function family(nameAndType: string, help: string, samples: Sample[]): string {
  const [name] = nameAndType.split(" ");
  const lines = samples.map(([labels, value, suffix = ""]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
    return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${nameAndType}\n${lines.join("")}`;
}

function escaped(text: string): string {
  return text.replace(/[\\"\n]/g, (char) => (char === "\n" ? "\\n" : `\\${char}`));
}
