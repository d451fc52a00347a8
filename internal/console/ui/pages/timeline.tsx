import { Activity } from "lucide-react";
import { useState } from "react";
import { useCluster } from "../data/cluster.ts";
import { href, type Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Choice, LiveSwitch, ModuleChoice, Tabs, TextFilter } from "../parts/filters.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { SpanTable } from "../parts/span-table.tsx";

const kinds = [
  "ingress",
  "call",
  "publish",
  "send",
  "subscription",
  "async",
  "callback",
  "fsm",
  "cron",
  "agent",
  "wait",
];

export function TimelinePage({ place }: { place: Place }) {
  const { api } = useCluster();
  const [live, setLive] = useState(true);
  const { q, source, kind, show, slower, from } = place.query;
  const request = {
    limit: 100,
    text: q,
    source,
    kind: kind === "all" ? undefined : kind,
    // A route belongs to no module, so a search by one has to look inside requests.
    outermost: !kind && !source && !q,
    failed: show === "failed",
    minDurationMs: Number(slower) || 0,
    kept: from === "kept",
  };
  const spans = usePoll(() => api.timeline.listSpans(request), request, live ? (request.kept ? 3000 : 1000) : "never");
  const tracing = usePoll(() => api.timeline.listOperations({}), null, "never").data?.tracing;

  let empty = (
    <Empty icon={Activity} title="Nothing has happened yet">
      Requests, deliveries, transitions and ticks show here as they end.{" "}
      <a className="link" href={href(["call"])}>
        Make a call
      </a>
    </Empty>
  );
  if (tracing === "off")
    empty = <Empty icon={Activity} title="Tracing is off on this node" code="ftl serve --trace spans" />;
  else if (q || source || kind || show || slower) {
    empty = (
      <Empty icon={Activity} title="Nothing matches">
        <a className="link" href={href(["timeline"], { from })}>
          Clear the filters
        </a>
      </Empty>
    );
  }

  return (
    <Page
      title="Timeline"
      about={
        request.kept ? "Failures and a sample of the rest, from every node, for a day" : "The latest work of this node"
      }
      actions={<LiveSwitch live={live} onChange={setLive} />}
    >
      <div className="filters">
        <TextFilter place={place} name="q" label="Name, path, error or request id" />
        <ModuleChoice place={place} />
        <Choice
          place={place}
          name="kind"
          label="Kind"
          options={[["", "Outermost spans"], ["all", "All spans"], ...kinds.map((one): [string, string] => [one, one])]}
        />
        <Choice
          place={place}
          name="slower"
          label="Duration"
          options={[
            ["", "Any duration"],
            ["10", "Over 10 ms"],
            ["100", "Over 100 ms"],
            ["1000", "Over 1 s"],
          ]}
        />
        <Tabs
          place={place}
          name="show"
          options={[
            ["", "All"],
            ["failed", "Failed"],
          ]}
        />
        <Tabs
          place={place}
          name="from"
          options={[
            ["", "This node"],
            ["kept", "Kept"],
          ]}
        />
      </div>
      <Card>
        <Loaded from={spans}>{({ spans }) => <SpanTable spans={spans} empty={empty} />}</Loaded>
      </Card>
    </Page>
  );
}
