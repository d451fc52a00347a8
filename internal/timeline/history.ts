import type { Level, LogEntry } from "../base/log.ts";
import type { CallError } from "../router/call.ts";
import { BodyRing } from "./body-ring.ts";
import { readTraceparent, type SpanRef } from "./ids.ts";
import { markOf } from "./marks.ts";
import { Operations } from "./operations.ts";
import type { RawSpan } from "./raw-span.ts";
import { ObjectSlots, Ring } from "./ring.ts";
import { SpanColumns } from "./span-columns.ts";

export const tracingModes = ["off", "spans", "bodies"] as const;
export type Tracing = (typeof tracingModes)[number];

const mebibyte = 1024 * 1024;
const maxTextLength = 16 * 1024;

export interface RawLog {
  time: number;
  level: Level;
  message: string;
  source: string | undefined;
  requestId: string | undefined;
  ref: SpanRef;
  fields: string | undefined;
  stack: string | undefined;
}

/** What this node remembers, in a fixed amount of memory. */
export class History {
  readonly node = crypto.randomUUID().slice(0, 8);
  readonly operations = new Operations();
  readonly spans = new Ring<RawSpan>(new SpanColumns(16_384), 8 * mebibyte);
  readonly logs = new Ring<RawLog>(new ObjectSlots(16_384), 8 * mebibyte);
  readonly bodies: BodyRing | undefined;
  readonly tracing: Tracing;
  /** Called once, just before the next span or line is recorded. */
  onNext: (() => void) | undefined;
  #epoch = performance.timeOrigin;

  constructor(tracing: Tracing) {
    this.tracing = tracing;
    if (tracing === "bodies") this.bodies = new BodyRing(8 * mebibyte);
  }

  /** The monotonic clock stands still while a laptop sleeps. */
  syncClock(): void {
    const epoch = Date.now() - performance.now();
    if (Math.abs(epoch - this.#epoch) > 20) this.#epoch = epoch;
  }

  end(span: RawSpan, error: CallError | undefined): void {
    if (this.onNext) this.#announce();
    span.durationMs = performance.now() - span.start;
    span.start += this.#epoch;
    let weight = span.requestId.length + (span.detail?.length ?? 0) + (span.origin?.key?.length ?? 0);
    if (span.recording?.envelope?.headers || span.recording?.http?.headers) weight += 2048;
    if (error) {
      span.error = { ...error, message: clip(error.message), stack: error.stack && clip(error.stack) };
      weight += span.error.message.length + (span.error.stack?.length ?? 0);
    }
    span.operation.record(span.durationMs, span.status >= 400 ? String(span.status) : error?.code);
    if ((span.origin?.attempt ?? 1) > 1) span.operation.retries++;
    this.spans.push(span, weight, markOf(span.requestId, error !== undefined || span.status >= 500));
  }

  log({ level, source, requestId, trace, ...entry }: LogEntry): void {
    if (this.onNext) this.#announce();
    const message = clip(entry.message);
    const stack = entry.stack && clip(entry.stack);
    let fields = entry.fields && JSON.stringify(entry.fields);
    if (fields && fields.length > maxTextLength) fields = JSON.stringify({ omitted: `${fields.length} characters` });
    const time = this.#epoch + performance.now();
    const ref = readTraceparent(trace) ?? "entry";
    const weight = message.length + (stack?.length ?? 0) + (fields?.length ?? 0);
    this.logs.push(
      { time, level, message, source, requestId, ref, fields, stack },
      weight,
      markOf(requestId ?? "", false),
    );
  }

  #announce(): void {
    const { onNext } = this;
    this.onNext = undefined;
    this.syncClock();
    onNext?.();
  }
}

function clip(text: string): string {
  // Through bytes, because a slice would keep the whole text alive.
  return text.length <= maxTextLength ? text : `${Buffer.from(text.slice(0, maxTextLength))}…`;
}
