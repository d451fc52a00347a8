import { ScrollText } from "lucide-react";
import { useState } from "react";
import { useCluster } from "../data/cluster.ts";
import type { Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { LiveSwitch, ModuleChoice, Tabs, TextFilter } from "../parts/filters.tsx";
import { LogLines } from "../parts/log-lines.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";

export function LogsPage({ place }: { place: Place }) {
  const { api } = useCluster();
  const [live, setLive] = useState(true);
  const { q: text, source, level } = place.query;
  const request = { limit: 200, text, source, level };
  const page = usePoll(() => api.timeline.listLogs(request), request, live ? 1000 : "never");
  return (
    <Page
      title="Logs"
      about="What this node and its modules have written, newest first"
      actions={<LiveSwitch live={live} onChange={setLive} />}
    >
      <div className="filters">
        <TextFilter place={place} name="q" label="Text or request id" />
        <ModuleChoice place={place} />
        <Tabs
          place={place}
          name="level"
          options={[
            ["", "Debug"],
            ["info", "Info"],
            ["warn", "Warn"],
            ["error", "Error"],
          ]}
        />
      </div>
      <Card>
        <Loaded from={page}>
          {({ logs }) =>
            logs.length > 0 ? (
              <LogLines lines={logs.toReversed()} linkText="trace" />
            ) : (
              <Empty icon={ScrollText} title="No lines match" code={'log.info("order placed", { order: id });'}>
                What a verb writes with log or console shows here, joined to its trace.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
