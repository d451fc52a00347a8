import type { Operation } from "./operations.ts";
import { RawSpan, type Recording } from "./raw-span.ts";
import type { Slots } from "./ring.ts";
import { TextColumn } from "./text-column.ts";

/** The place of each number in a span's row. */
const field = {
  start: 0,
  durationMs: 1,
  status: 2,
  flags: 3,
  requestAt: 4,
  requestSize: 5,
  responseAt: 6,
  responseSize: 7,
} as const;
const rowLength = 8;
const flag = { nested: 1, recorded: 2 } as const;

/**
 * Holds spans without holding their objects and strings. The latest thousands would otherwise survive every young
 * collection, which then takes several times as long and shows in the slowest requests.
 */
export class SpanColumns implements Slots<RawSpan> {
  readonly capacity: number;
  readonly #rows: Float64Array;
  readonly #requestIds: TextColumn;
  readonly #refs: TextColumn;
  readonly #parents: TextColumn;
  readonly #details: TextColumn;
  readonly #operations: Operation[];
  readonly #methods: RawSpan["method"][];
  readonly #errors: RawSpan["error"][];
  readonly #origins: RawSpan["origin"][];
  readonly #httpParts: Recording["http"][];
  readonly #envelopes: Recording["envelope"][];

  constructor(capacity: number) {
    const column = <Item>(): Item[] => new Array(capacity).fill(undefined);
    this.capacity = capacity;
    this.#rows = new Float64Array(capacity * rowLength);
    this.#requestIds = new TextColumn(capacity, 36);
    this.#refs = new TextColumn(capacity, 55);
    this.#parents = new TextColumn(capacity, 55);
    this.#details = new TextColumn(capacity, 96);
    this.#operations = column();
    this.#methods = column();
    this.#errors = column();
    this.#origins = column();
    this.#httpParts = column();
    this.#envelopes = column();
  }

  set(slot: number, span: RawSpan): void {
    const { recording } = span;
    const rows = this.#rows;
    const row = slot * rowLength;
    rows[row + field.start] = span.start;
    rows[row + field.durationMs] = span.durationMs;
    rows[row + field.status] = span.status;
    rows[row + field.flags] = (span.nested ? flag.nested : 0) | (recording ? flag.recorded : 0);
    this.#requestIds.set(slot, span.requestId);
    this.#refs.set(slot, span.ref);
    this.#parents.set(slot, span.parent);
    this.#details.set(slot, span.detail);
    this.#operations[slot] = span.operation;
    this.#methods[slot] = span.method;
    this.#errors[slot] = span.error;
    this.#origins[slot] = span.origin;
    if (!recording) return;
    rows[row + field.requestAt] = recording.requestAt;
    rows[row + field.requestSize] = recording.requestSize;
    rows[row + field.responseAt] = recording.responseAt;
    rows[row + field.responseSize] = recording.responseSize;
    this.#httpParts[slot] = recording.http;
    this.#envelopes[slot] = recording.envelope;
  }

  get(slot: number): RawSpan {
    const read = (offset: number): number => this.#rows[slot * rowLength + offset] as number;
    const span = new RawSpan(
      this.#operations[slot] as Operation,
      this.#requestIds.get(slot) as string,
      this.#refs.get(slot) as string,
      this.#parents.get(slot),
    );
    span.start = read(field.start);
    span.durationMs = read(field.durationMs);
    span.status = read(field.status);
    span.nested = (read(field.flags) & flag.nested) !== 0;
    span.method = this.#methods[slot];
    span.detail = this.#details.get(slot);
    span.error = this.#errors[slot];
    span.origin = this.#origins[slot];
    if (read(field.flags) & flag.recorded) {
      span.recording = {
        requestAt: read(field.requestAt),
        requestSize: read(field.requestSize),
        responseAt: read(field.responseAt),
        responseSize: read(field.responseSize),
        http: this.#httpParts[slot],
        envelope: this.#envelopes[slot],
      };
    }
    return span;
  }

  clear(slot: number): void {
    this.#requestIds.clear(slot);
    this.#refs.clear(slot);
    this.#parents.clear(slot);
    this.#details.clear(slot);
    this.#errors[slot] = this.#origins[slot] = this.#httpParts[slot] = this.#envelopes[slot] = undefined;
  }
}
