import type { Call, CallError } from "../router/call.ts";
import type { SpanRef } from "./ids.ts";
import type { Operation } from "./operations.ts";

/** A span as it is recorded: cheap to make, and not yet fit to show. */
export class RawSpan {
  operation: Operation;
  readonly requestId: string;
  readonly ref: SpanRef;
  readonly parent: SpanRef | undefined;
  /** By `performance.now()` while it runs, and since the epoch once it has ended. */
  start = performance.now();
  durationMs = 0;
  /** Whether it ran inside another span of this node. */
  nested = false;
  method: string | undefined;
  status = 0;
  error: CallError | undefined;
  /** The URL of an ingress span, or the key that a message was sent to. */
  detail: string | undefined;
  origin: Call["origin"];
  recording: Recording | undefined;

  constructor(operation: Operation, requestId: string, ref: SpanRef, parent: SpanRef | undefined) {
    this.operation = operation;
    this.requestId = requestId;
    this.ref = ref;
    this.parent = parent;
  }
}

/** Where a span's bodies are, and what else it takes to make its call again. */
export interface Recording extends Pick<Call, "http" | "envelope"> {
  requestAt: number;
  requestSize: number;
  responseAt: number;
  responseSize: number;
}
