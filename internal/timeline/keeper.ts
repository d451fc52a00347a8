import type { Span } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { History } from "./history.ts";
import type { KeptTraces, Part } from "./kept-traces.ts";
import { isFailure, isSampled, RequestSieve } from "./marks.ts";
import type { Presenter } from "./presenter.ts";
import type { Ring } from "./ring.ts";

const maxFollowed = 2048;
const maxTraceBytes = 512 * 1024;
const maxUnsavedBytes = 4 * 1024 * 1024;
/** Beyond this many spans between two looks, a node looks only at failures and at sampled requests. */
const busyFrom = 50;

/** Allows a burst, and then a steady rate. */
class Allowance {
  readonly #perMs: number;
  readonly #burst: number;
  #left: number;
  #at = Date.now();

  constructor(perSecond: number, burst: number) {
    this.#perMs = perSecond / 1000;
    this.#burst = this.#left = burst;
  }

  refill(now: number): void {
    this.#left = Math.min(this.#burst, this.#left + Math.max(0, now - this.#at) * this.#perMs);
    this.#at = now;
  }

  take(): boolean {
    if (this.#left < 1) return false;
    this.#left--;
    return true;
  }
}

/** Chooses the requests whose traces go to the store: those that fail, and a sample of the rest. */
export class Keeper {
  readonly #history: History;
  readonly #presenter: Presenter;
  readonly #kept: KeptTraces;
  readonly #log: Log;
  readonly #failures = new Allowance(5, 200);
  readonly #samples = new Allowance(1, 100);
  /** The chosen requests, oldest first. What they go on to do is kept too. */
  readonly #followed = new Map<string, { bytes: number; listed?: "ok" | "failed" }>();
  readonly #sieve = new RequestSieve();
  #unsaved = new Map<string, Part>();
  #unsavedBytes = 0;
  #seen = { spans: 0, logs: 0 };
  #saving: Promise<void> | undefined;
  #failing = false;

  constructor(parts: { history: History; presenter: Presenter; kept: KeptTraces; log: Log }) {
    this.#history = parts.history;
    this.#presenter = parts.presenter;
    this.#kept = parts.kept;
    this.#log = parts.log;
  }

  /** Looks at what has been recorded since the last look. */
  collect(): void {
    const { spans, logs } = this.#history;
    const chosen = this.#choose();
    this.#gather(spans, this.#seen.spans, chosen, (raw, part) => {
      const span = this.#presenter.spanWithBodies(raw);
      part.spans.push(span);
      return span;
    });
    this.#gather(logs, this.#seen.logs, chosen, (raw, part) => {
      const line = this.#presenter.log(raw);
      part.logs.push(line);
      return line;
    });
    this.#seen = { spans: spans.end, logs: logs.end };
  }

  /** Never rejects. What cannot be stored is dropped, so that a store that is down costs no memory. */
  save(): Promise<void> {
    this.#saving ??= this.#write().finally(() => {
      this.#saving = undefined;
    });
    return this.#saving;
  }

  #choose(): Set<string> {
    const { spans } = this.#history;
    const chosen = new Set<string>();
    const busy = spans.end - this.#seen.spans > busyFrom;
    for (const allowance of [this.#failures, this.#samples]) allowance.refill(Date.now());
    for (let number = Math.max(this.#seen.spans, spans.first); number < spans.end; number++) {
      const mark = spans.markAt(number);
      if (!isFailure(mark) && busy && !isSampled(mark)) continue;
      const { requestId } = spans.at(number);
      if (this.#followed.has(requestId) || !(isFailure(mark) ? this.#failures : this.#samples).take()) continue;
      this.#followed.set(requestId, { bytes: 0 });
      this.#sieve.add(requestId);
      chosen.add(requestId);
    }
    for (const requestId of this.#followed.keys()) {
      if (this.#followed.size <= maxFollowed) break;
      this.#followed.delete(requestId);
      this.#sieve.delete(requestId);
    }
    return chosen;
  }

  /** Takes what is new of every followed request, and also what is older of those just chosen. */
  #gather<Raw extends { requestId: string | undefined }>(
    ring: Ring<Raw>,
    seen: number,
    chosen: Set<string>,
    add: (raw: Raw, part: Part) => object,
  ): void {
    for (let number = Math.max(chosen.size > 0 ? 0 : seen, ring.first); number < ring.end; number++) {
      if (!this.#sieve.mayHave(ring.markAt(number))) continue;
      const raw = ring.at(number);
      const { requestId } = raw;
      if (requestId === undefined || (number < seen && !chosen.has(requestId))) continue;
      const followed = this.#followed.get(requestId);
      if (!followed || followed.bytes > maxTraceBytes || this.#unsavedBytes > maxUnsavedBytes) continue;
      const part = this.#unsaved.get(requestId) ?? { spans: [], logs: [] };
      this.#unsaved.set(requestId, part);
      const bytes = JSON.stringify(add(raw, part)).length;
      followed.bytes += bytes;
      this.#unsavedBytes += bytes;
    }
  }

  async #write(): Promise<void> {
    if (this.#unsaved.size === 0) return;
    const parts = [...this.#unsaved].map(([requestId, part]) => ({
      ...part,
      traceId: part.spans[0]?.traceId ?? part.logs[0]?.traceId ?? "",
      headline: this.#headline(requestId, part.spans),
    }));
    this.#unsaved = new Map();
    this.#unsavedBytes = 0;
    try {
      await this.#kept.add(parts);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#log({ level: "warn", message: `cannot keep traces in the store: ${messageOf(error)}` });
      this.#failing = true;
    }
  }

  /** A trace is listed by its first span, and again by its first failure. */
  #headline(requestId: string, spans: Span[]): Span | undefined {
    const followed = this.#followed.get(requestId);
    const failure = spans.find(({ error }) => error);
    if (!followed || spans.length === 0 || followed.listed === "failed" || (followed.listed && !failure))
      return undefined;
    followed.listed = failure ? "failed" : "ok";
    return failure ?? spans.reduce((first, span) => (span.start < first.start ? span : first));
  }
}
