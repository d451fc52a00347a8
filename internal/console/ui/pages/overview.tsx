import { Activity, Box } from "lucide-react";
import { useMemo, useRef } from "react";
import type { ListOperationsResponse_Operation as Operation } from "../../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { elapsedText } from "../../../timeline/span-tree.ts";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { systemGraph } from "../data/system-graph.ts";
import { usePoll } from "../data/use-poll.ts";
import { counted } from "../data/wording.ts";
import { Diagram, type Mark } from "../parts/diagram.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { SpanTable } from "../parts/span-table.tsx";

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });

export function OverviewPage() {
  const { api, modules, ingressUrl } = useCluster();
  const graph = useMemo(() => systemGraph(modules), [modules]);
  const status = usePoll(() => api.admin.getStatus({}), null).data?.modules ?? [];
  const subscriptions = usePoll(() => api.durable.listSubscriptions({}), null).data?.subscriptions ?? [];
  const recent = usePoll(() => api.timeline.listSpans({ limit: 8, outermost: true }), null, 1000);
  const last = useRef<{ at: number; count: number }>(undefined);
  const traffic = usePoll(async () => {
    const { operations } = await api.timeline.listOperations({});
    const requests = total(operations.filter(({ kind }) => kind === "ingress"));
    const [at, before] = [performance.now(), last.current];
    last.current = { at, count: requests.count };
    const perSecond = before ? Math.max(0, ((requests.count - before.count) * 1000) / (at - before.at)) : undefined;
    return {
      requests,
      perSecond,
      calls: total(operations.filter(({ kind }) => !["ingress", "publish", "send", "wait"].includes(kind))),
    };
  }, null).data;

  const marks = new Map<string, Mark>();
  for (const { name, state } of status) if (state !== "serving") marks.set(name, { tone: "bad", text: state });
  for (const { topic, lag } of subscriptions)
    if (lag > 0) marks.set(`topic ${topic}`, { tone: "active", text: `lag ${compact.format(lag)}` });
  const serving = status.filter(({ state }) => state === "serving").length;
  const { requests = total([]), calls = total([]), perSecond } = traffic ?? {};
  const lag = subscriptions.reduce((sum, one) => sum + one.lag, 0n);

  return (
    <Page
      title="Overview"
      about={
        <>
          Serving on <code>{ingressUrl}</code>
        </>
      }
    >
      <div className="stats">
        <Stat to={href(["deployments"])} label="Modules" value={String(modules.length)} note={`${serving} serving`} />
        <Stat
          to={href(["timeline"])}
          label="HTTP requests"
          value={compact.format(requests.count)}
          note={`${perSecond === undefined ? "…" : compact.format(perSecond)} a second`}
        />
        <Stat
          to={href(["timeline"], { kind: "ingress" })}
          label="Mean latency"
          value={requests.count > 0 ? elapsedText(requests.totalMs / requests.count) : "–"}
          note="since this node started"
        />
        <Stat
          to={href(["timeline"], { kind: "all", show: "failed" })}
          label="Failed calls"
          value={compact.format(calls.errors)}
          note={`of ${compact.format(calls.count)}`}
        />
        <Stat
          to={href(["subscriptions"])}
          label="Lag"
          value={compact.format(lag)}
          note={`in ${counted(subscriptions.length, "subscription")}`}
        />
      </div>
      <Card
        title="System"
        actions={
          <div className="legend">
            <span>calls</span> <span className="event">events</span> <span className="owns">owns</span>
          </div>
        }
      >
        {modules.length > 0 ? (
          <Diagram graph={graph} label="The modules and what joins them" marks={marks} />
        ) : (
          <Empty icon={Box} title="No modules run yet" code="ftl module new greeter">
            Add one to the project. Under ftl dev it appears here when you save; otherwise, after ftl deploy.
          </Empty>
        )}
      </Card>
      <Card
        title="Latest"
        actions={
          <a className="link" href={href(["timeline"])}>
            Open the timeline
          </a>
        }
      >
        <Loaded from={recent}>
          {({ spans }) => (
            <SpanTable
              spans={spans}
              empty={
                <Empty icon={Activity} title="Nothing has happened yet">
                  <a className="link" href={href(["call"])}>
                    Call a verb or a route
                  </a>
                  , and it shows here.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function Stat({ to, label, value, note }: { to: string; label: string; value: string; note: string }) {
  return (
    <a className="card stat" href={to}>
      <span>{label}</span>
      <b>{value}</b>
      <small>{note}</small>
    </a>
  );
}

function total(operations: Operation[]): Pick<Operation, "count" | "errors" | "totalMs"> {
  const sum = (field: "count" | "errors" | "totalMs"): number => operations.reduce((all, one) => all + one[field], 0);
  return { count: sum("count"), errors: sum("errors"), totalMs: sum("totalMs") };
}
