import { type ConnectRouter, createClient, createRouterTransport } from "@connectrpc/connect";
import { DurableService } from "../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { TimelineService } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import type { Log, LogEntry } from "../base/log.ts";
import { within } from "../base/within.ts";
import type { Invoke } from "../router/call.ts";
import type { RecordStore } from "../store/records.ts";
import { History, type Tracing } from "./history.ts";
import { Keeper } from "./keeper.ts";
import { KeptTraces } from "./kept-traces.ts";
import { startExport } from "./otlp/start.ts";
import { Presenter } from "./presenter.ts";
import { prometheusText } from "./prometheus.ts";
import { getTrace, listLogs, listSpans } from "./queries.ts";
import { Redactor } from "./redact.ts";
import { replay } from "./replay.ts";
import { Tracer } from "./tracer.ts";

/** Short enough that a busy node's ring does not come round between two looks. */
const lookEveryMs = 100;
const looksPerSave = 5;
/** After this many looks with nothing new the timer stops, so that an idle node is not woken. */
const looksBeforeRest = 30;

interface TimelineParts {
  records: RecordStore;
  invoke: Invoke;
  /** Hides the cluster's secrets. */
  redact(text: string): string;
  log: Log;
}

export interface RunningTimeline {
  routes(router: ConnectRouter): void;
  /** The text for Prometheus. `durable` serves the `DurableService` that knows the lag. */
  metrics(durable: (router: ConnectRouter) => void): Promise<string>;
  /** Stores and exports what is left, without waiting long. */
  stop(): Promise<void>;
}

/** A node's traces, logs and metrics. It records from the start; `start` adds what needs the node's other parts. */
export class Timeline {
  readonly tracer: Tracer | undefined;
  readonly #history: History;

  constructor(tracing: Tracing) {
    this.#history = new History(tracing);
    this.tracer = tracing === "off" ? undefined : new Tracer(this.#history);
  }

  log(entry: LogEntry): void {
    this.#history.log(entry);
  }

  async start({ records, invoke, redact, log }: TimelineParts): Promise<RunningTimeline> {
    const history = this.#history;
    const presenter = new Presenter(history, new Redactor(redact));
    const sources = { history, presenter, kept: new KeptTraces(records) };
    const keeper = new Keeper({ ...sources, log });
    const exporter = await startExport({ history, presenter, log });

    let looks = 0;
    let [recorded, quietLooks] = [0, 0];
    let timer: Timer | undefined;
    const watch = (): void => {
      timer = setInterval(look, lookEveryMs).unref();
    };
    const look = (): void => {
      history.syncClock();
      keeper.collect();
      const behind = exporter?.collect();
      if (++looks % looksPerSave === 0) void keeper.save();
      quietLooks = !behind && recorded === history.spans.end + history.logs.end ? quietLooks + 1 : 0;
      recorded = history.spans.end + history.logs.end;
      if (quietLooks < looksBeforeRest) return;
      clearInterval(timer);
      history.onNext = watch;
    };
    watch();

    return {
      routes(router) {
        router.service(TimelineService, {
          listSpans: (request) => listSpans(sources, request),
          listLogs: (request) => listLogs(sources, request),
          getTrace: ({ id }) => getTrace(sources, id.trim()),
          replay: (request) => replay(sources, invoke, request),
          listOperations: () => ({
            tracing: history.tracing,
            operations: history.operations.all.map(({ kind, name, count, totalMs, errors }) => {
              return { kind, name, count, totalMs, errors: errors.values().reduce((sum, some) => sum + some, 0) };
            }),
          }),
        });
      },
      async metrics(durable) {
        // A scrape matters most when the store is down, so it goes on without the lag.
        const { subscriptions } = await createClient(DurableService, createRouterTransport(durable))
          .listSubscriptions({})
          .catch(() => ({ subscriptions: [] }));
        return prometheusText({
          operations: history.operations.all,
          subscriptions,
          unexported: exporter?.skipped ?? 0,
        });
      },
      async stop() {
        clearInterval(timer);
        look();
        history.onNext = undefined;
        await within(2_000, Promise.all([keeper.save().then(() => keeper.save()), exporter?.stop()]));
      },
    };
  }
}
