// Also bundled into the console, so it imports only types.
import type { Span } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";

export interface SpanRow {
  span: Span;
  depth: number;
  /** Where its bar starts and how long it is, as shares of the whole trace. */
  offset: number;
  width: number;
}

/** The rows of a waterfall: each span below its parent, and siblings by their start. */
export function spanTree(spans: Span[]): { rows: SpanRow[]; start: number; durationMs: number } {
  const sorted = spans.toSorted((a, b) => a.start - b.start);
  const start = sorted[0]?.start ?? 0;
  const durationMs = sorted.reduce((most, span) => Math.max(most, span.start + span.durationMs - start), 0);
  const known = new Set(sorted.map(({ spanId }) => spanId));
  const children = Map.groupBy(sorted, ({ parentId }) => (parentId && known.has(parentId) ? parentId : ""));
  const share = (ms: number): number => (durationMs > 0 ? ms / durationMs : 0);

  const rows = new Map<Span, SpanRow>();
  // All are tried as roots last, because a client chooses the parent of its request and so can make a cycle.
  const stack = [...(children.get("") ?? []), ...sorted].reverse().map((span) => ({ span, depth: 0 }));
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { span, depth } = next;
    if (rows.has(span)) continue;
    rows.set(span, { span, depth, offset: share(span.start - start), width: share(span.durationMs) });
    for (const child of (children.get(span.spanId) ?? []).toReversed()) stack.push({ span: child, depth: depth + 1 });
  }
  return { rows: [...rows.values()], start, durationMs };
}

/** Three digits or so, in the unit that suits. */
export function elapsedText(ms: number): string {
  if (ms < 1000) return `${ms.toFixed(ms < 10 ? 2 : ms < 100 ? 1 : 0)} ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
  return ms < 3_600_000 ? `${(ms / 60_000).toFixed(1)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

/** Nothing for a first attempt. */
export function attemptText({ attempt = 1, attributes }: Span): string | undefined {
  if (attributes.catching) return "catch";
  return attempt > 1 ? `attempt ${attempt}` : undefined;
}
