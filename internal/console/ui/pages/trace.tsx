import { Repeat } from "lucide-react";
import type { GetTraceResponse, Span } from "../../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { elapsedText, spanTree } from "../../../timeline/span-tree.ts";
import { useCluster } from "../data/cluster.ts";
import { href, type Place, setQuery } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { clockTime, counted } from "../data/wording.ts";
import { Action } from "../parts/action.tsx";
import { Code } from "../parts/code.tsx";
import { Kind, When } from "../parts/labels.tsx";
import { LogLines } from "../parts/log-lines.tsx";
import { Card, Facts, Loaded, Page, Problem } from "../parts/page.tsx";
import { Attempt, Outcome, titleOf } from "../parts/span-table.tsx";

const ticks = [0, 0.25, 0.5, 0.75];
const maxIndent = 10;

export function TracePage({ place }: { place: Place }) {
  const { api } = useCluster();
  const [id = ""] = place.parts;
  // Background work goes on joining a trace long after its request has been answered.
  const trace = usePoll(() => api.timeline.getTrace({ id }), id, 1000);
  return <Loaded from={trace}>{(data) => <Trace trace={data} place={place} />}</Loaded>;
}

function Trace({ trace, place }: { trace: GetTraceResponse; place: Place }) {
  const { rows, start, durationMs } = spanTree(trace.spans);
  const [first] = rows;
  const chosen =
    trace.spans.find(({ spanId }) => spanId === place.query.span) ??
    rows.findLast(({ span }) => span.error)?.span ??
    rows.find(({ span }) => span.request || span.response)?.span ??
    first?.span;
  const failures = trace.spans.filter(({ error }) => error).length;
  const logs = Map.groupBy(trace.logs, ({ spanId }) => spanId);

  return (
    <Page
      title={first ? titleOf(first.span) : "Trace"}
      about={
        <>
          {first && (
            <>
              <When at={start} /> · {elapsedText(durationMs)} ·{" "}
            </>
          )}
          {counted(rows.length, "span")}
          {failures > 0 && <span className="error-text inline"> · {failures} failed</span>} · trace{" "}
          <code>{trace.traceId}</code>
        </>
      }
    >
      {trace.more && <Problem>This trace is too long to show whole.</Problem>}
      <div className="trace">
        <div className="stack">
          <Card>
            <div className="waterfall">
              <div className="ruler">
                <span>Span</span>
                <div>
                  {ticks.map((share) => (
                    <span key={share}>{share === 0 ? "0" : elapsedText(share * durationMs)}</span>
                  ))}
                </div>
              </div>
              {rows.map(({ span, depth, offset, width }) => (
                <button
                  key={span.spanId}
                  type="button"
                  data-row
                  aria-pressed={span === chosen}
                  className={span.error || (span.status ?? 0) >= 500 ? "failed" : `kind-${span.kind}`}
                  onClick={() => setQuery(place, { span: span.spanId })}
                >
                  <span className="label" style={{ paddingLeft: Math.min(depth, maxIndent) * 14 }}>
                    <Kind of={span.kind} /> <span className="name">{titleOf(span)}</span> <Attempt span={span} />
                  </span>
                  <span className="track">
                    <span className="bar" style={{ left: `${offset * 100}%`, width: `${width * 100}%` }} />
                    {logs
                      .get(span.spanId)
                      ?.slice(0, Math.min(20, Math.floor(width * 40)))
                      .map(({ time }) => (
                        <i
                          key={time}
                          style={{
                            left: `${Math.max(offset, Math.min(offset + width, (time - start) / durationMs)) * 100}%`,
                          }}
                        />
                      ))}
                  </span>
                  <span className="elapsed">{elapsedText(span.durationMs)}</span>
                </button>
              ))}
            </div>
          </Card>
          {trace.logs.length > 0 && (
            <Card title="Logs">
              <LogLines lines={trace.logs} linkText="span" />
            </Card>
          )}
        </div>
        {chosen && <SpanDetails span={chosen} />}
      </div>
    </Page>
  );
}

function SpanDetails({ span }: { span: Span }) {
  const { api } = useCluster();
  const { name, kind, error, request, response, requestId, spanId } = span;
  async function replay(): Promise<string> {
    const { replayed } = await api.timeline.replay({ verb: name, requestId, spanId });
    if (replayed) location.hash = href(["traces", replayed.requestId]);
    return `Called ${name} again`;
  }
  const replayable =
    (request ?? response) !== undefined && ["call", "subscription", "async", "callback", "cron"].includes(kind);
  const texts = {
    Error: error && (error.stack?.includes(error.message) ? error.stack : error.message),
    Request: request,
    Response: response,
  };
  return (
    <aside aria-label="Span">
      <Card
        title={titleOf(span)}
        actions={
          replayable && (
            <Action run={replay}>
              <Repeat /> Replay
            </Action>
          )
        }
      >
        <Facts
          of={{
            outcome: <Outcome span={span} />,
            started: clockTime(span.start),
            duration: elapsedText(span.durationMs),
            attempt: span.attempt,
            ...span.attributes,
            "request id": requestId,
            node: span.node,
          }}
        />
        {Object.entries(texts).map(
          ([heading, text]) =>
            text && (
              <div key={heading} className={heading === "Error" ? "section failure" : "section"}>
                <h3>{heading}</h3>
                <Code>{text}</Code>
              </div>
            ),
        )}
      </Card>
    </aside>
  );
}
