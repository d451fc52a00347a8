import { FtlError } from "../../schema/errors.ts";
import type {
  ListLogsRequest,
  ListSpansRequest,
  LogLine,
  Span,
} from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { type Level, levels } from "../base/log.ts";
import type { History, RawLog } from "./history.ts";
import { idsOf, isDerived, requestIdOfTrace, type SpanRef, traceIdOfRequest } from "./ids.ts";
import type { KeptTraces } from "./kept-traces.ts";
import type { Presenter } from "./presenter.ts";
import type { RawSpan } from "./raw-span.ts";

const maxPerTrace = 2000;
const maxPage = 2000;

export interface Sources {
  history: History;
  presenter: Presenter;
  kept: KeptTraces;
}

export async function listSpans({ history, presenter, kept }: Sources, request: ListSpansRequest) {
  const { source, kind, outermost, failed, minDurationMs } = request;
  const text = patternOf(request.text);
  const fits = (what: { kind: string; name: string }, span: Pick<Span, "durationMs" | "status"> & { error?: object }) =>
    (!kind || what.kind === kind) &&
    isWithin(what.name, source) &&
    span.durationMs >= minDurationMs &&
    (!failed || span.error !== undefined || (span.status ?? 0) >= 400);
  const mentions = ({ name, requestId, traceId, error, attributes }: Span): boolean =>
    holds([name, requestId, traceId, error?.message, ...Object.values(attributes)], text);

  if (request.kept) {
    const spans = (await kept.headlines()).filter((span) => fits(span, span) && mentions(span));
    return { spans: spans.slice(-pageSize(request.limit)) };
  }
  // The raw text is a quick sieve. Only a match in what may be shown counts, or a search could spell out a secret.
  const mayMention = ({ operation, requestId, ref, detail, origin, error }: RawSpan): boolean =>
    holds([operation.name, requestId, ref, detail, origin?.name, origin?.key, error?.message], text);
  const { items, gap } = history.spans.latest(
    (raw) =>
      !(outermost && raw.nested) &&
      fits(raw.operation, raw) &&
      (!text || (mayMention(raw) && mentions(presenter.span(raw)))),
    pageSize(request.limit),
    Number(request.after),
  );
  return { spans: items.map((raw) => presenter.span(raw)), cursor: BigInt(history.spans.end), gap };
}

export function listLogs({ history, presenter }: Sources, request: ListLogsRequest) {
  const least = levels.indexOf((request.level || "debug") as Level);
  if (least === -1) throw new FtlError("invalid_argument", `level must be one of ${levels.join(", ")}`);
  const text = patternOf(request.text);
  const mentions = ({ message, fields, source, requestId }: RawLog | LogLine): boolean =>
    holds([message, fields, source, requestId], text);
  const { items, gap } = history.logs.latest(
    (raw) =>
      levels.indexOf(raw.level) >= least &&
      isWithin(raw.source, request.source) &&
      (!text || (mentions(raw) && mentions(presenter.log(raw)))),
    pageSize(request.limit),
    Number(request.after),
  );
  return { logs: items.map((raw) => presenter.log(raw)), cursor: BigInt(history.logs.end), gap };
}

export async function getTrace({ history, presenter, kept }: Sources, id: string) {
  const [known] = history.spans.latest(({ requestId }) => requestId === id, 1).items;
  let traceId = known ? idsOf(known.ref, id).traceId : id;
  // Memory alone still tells a great deal when the store is down, which is when it is needed most.
  let storeError: unknown;
  const orElse =
    <T>(fallback: T) =>
    (error: unknown): T => {
      storeError = error;
      return fallback;
    };
  if (!/^[\da-f]{32}$/.test(traceId))
    traceId = (await kept.traceIdOf(id).catch(orElse(undefined))) ?? traceIdOfRequest(id);
  const parts = await kept.parts(traceId).catch(orElse([]));

  const derivedFrom = requestIdOfTrace(traceId);
  const inTrace = ({ ref, requestId }: { ref: SpanRef; requestId: string | undefined }): boolean =>
    isDerived(ref) ? requestId === derivedFrom : ref.startsWith(traceId, 3);
  const recent = history.spans.latest(inTrace, maxPerTrace + 1);
  const allSpans = [
    ...parts.flatMap((part) => part.spans),
    ...recent.items.map((raw) => presenter.spanWithBodies(raw)),
  ];
  // The stored copy wins: its bodies are never overwritten.
  const spans = distinct(allSpans, ({ spanId }) => spanId).sort((a, b) => a.start - b.start);

  const requestIds = new Set<string | undefined>(spans.map(({ requestId }) => requestId));
  const written = history.logs.latest((raw) => inTrace(raw) || requestIds.has(raw.requestId), maxPerTrace + 1);
  const allLogs = [...parts.flatMap((part) => part.logs), ...written.items.map((raw) => presenter.log(raw))];
  const logs = distinct(allLogs, ({ node, time, message }) => `${node} ${time} ${message}`);
  if (spans.length === 0 && logs.length === 0) {
    const why = history.tracing === "off" ? "tracing is off" : "it is mistyped, has not ended, or is no longer kept";
    throw storeError ?? new FtlError("not_found", `there is no trace of ${JSON.stringify(id)}: ${why}`);
  }
  logs.sort((a, b) => a.time - b.time);
  return {
    traceId,
    // From the start, so that a root is not what is left out.
    spans: spans.slice(0, maxPerTrace),
    logs: logs.slice(-maxPerTrace).map(placeAmong(spans)),
    more: Math.max(spans.length, logs.length) > maxPerTrace,
  };
}

/** What the node writes about a call, such as its next retry, names the verb but not the span. */
function placeAmong(spans: Span[]): (line: LogLine) => LogLine {
  const names = new Map(spans.map(({ spanId, name }) => [spanId, name]));
  return (line) => {
    if (names.get(line.spanId ?? "") === line.source || line.spanId !== line.traceId?.slice(16)) return line;
    const span = spans.findLast(({ name, start }) => name === line.source && start <= line.time);
    return span ? { ...line, traceId: span.traceId, spanId: span.spanId } : line;
  };
}

function distinct<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  return [...Map.groupBy(items, keyOf).values()].flatMap((copies) => copies.slice(0, 1));
}

function isWithin(name: string | undefined, source: string | undefined): boolean {
  return (
    !source || (name?.startsWith(source) === true && (name.length === source.length || name[source.length] === "."))
  );
}

function patternOf(text: string | undefined): RegExp | undefined {
  return text ? new RegExp(RegExp.escape(text), "i") : undefined;
}

function holds(texts: (string | undefined)[], pattern: RegExp | undefined): boolean {
  return !pattern || texts.some((text) => text !== undefined && pattern.test(text));
}

function pageSize(limit: number): number {
  return limit > 0 ? Math.min(limit, maxPage) : 100;
}
