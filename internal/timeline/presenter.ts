import { create } from "@bufbuild/protobuf";
import { type LogLine, LogLineSchema, type Span, SpanSchema } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { maxBodyBytes } from "./body-ring.ts";
import type { History, RawLog } from "./history.ts";
import { idsOf } from "./ids.ts";
import type { RawSpan } from "./raw-span.ts";
import type { Redactor } from "./redact.ts";

/** Turns records into what may leave the node. Nothing else does, so this is where secrets are hidden. */
export class Presenter {
  readonly #history: History;
  readonly #redact: Redactor;

  constructor(history: History, redact: Redactor) {
    this.#history = history;
    this.#redact = redact;
  }

  span(raw: RawSpan): Span {
    const { operation, requestId, error } = raw;
    const { traceId, spanId } = idsOf(raw.ref, requestId);
    return create(SpanSchema, {
      traceId,
      spanId,
      parentId: raw.parent && idsOf(raw.parent, requestId).spanId,
      requestId,
      kind: operation.kind,
      name: operation.name,
      start: raw.start,
      durationMs: raw.durationMs,
      error: error && {
        code: error.code,
        message: this.#redact.text(error.message),
        stack: error.stack && this.#redact.text(error.stack),
      },
      status: raw.status || undefined,
      attempt: raw.origin?.attempt,
      node: this.#history.node,
      attributes: this.attributes(raw),
    });
  }

  spanWithBodies(raw: RawSpan): Span {
    const span = this.span(raw);
    const { recording } = raw;
    if (!recording) return span;
    span.request = this.#body(recording.requestAt, recording.requestSize);
    span.response = this.#body(recording.responseAt, recording.responseSize);
    for (const [name, value] of Object.entries(recording.envelope?.headers ?? {})) {
      span.attributes[`header.${name}`] = this.#redact.named(name, value);
    }
    return span;
  }

  attributes({ operation, method, detail, origin }: RawSpan): Record<string, string> {
    if (method !== undefined && detail !== undefined) {
      return { method, path: this.#redact.url(detail.replace(/^https?:\/\/[^/]*/, ""), operation.name) };
    }
    const key = detail ?? origin?.key;
    return {
      ...(origin?.name !== undefined && { [origin.kind]: origin.name }),
      ...(key !== undefined && { key: this.#redact.text(key) }),
      ...(origin?.catching && { catching: "true" }),
    };
  }

  log({ time, level, source, requestId, ref, message, fields, stack }: RawLog): LogLine {
    const ids = requestId === undefined ? undefined : idsOf(ref, requestId);
    return create(LogLineSchema, {
      time,
      level,
      source,
      requestId,
      traceId: ids?.traceId,
      spanId: ids?.spanId,
      message: this.#redact.text(message),
      fields: fields && this.#redact.json(fields),
      stack: stack && this.#redact.text(stack),
      node: this.#history.node,
    });
  }

  #body(place: number, size: number): string | undefined {
    if (size === 0) return undefined;
    if (size > maxBodyBytes) return `[${size} bytes, too large to record]`;
    const bytes = this.#history.bodies?.read(place, size);
    return bytes ? this.#redact.body(bytes) : `[${size} bytes, no longer remembered]`;
  }
}
