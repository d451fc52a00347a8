import { Clock, Play } from "lucide-react";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { When } from "../parts/labels.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Empty, Page } from "../parts/page.tsx";

export function CronPage() {
  const { api } = useCluster();
  const list = usePoll(() => api.durable.listCronJobs({}), null, 1000);
  return (
    <Page title="Cron" about="Each tick runs once in the cluster, and never overlaps the last">
      <Listing
        from={list}
        rowsOf={({ jobs }) => jobs}
        keyOf={({ verb }) => verb}
        hrefOf={({ verb }) => href(["timeline"], { kind: "cron", source: verb })}
        empty={
          <Empty
            icon={Clock}
            title="No verb runs on a schedule"
            code={"//ftl:cron 0 9 * * Mon\nexport async function report(): Promise<void> {}"}
          />
        }
        columns={[
          { title: "Verb", look: "name", cell: ({ verb }) => verb },
          { title: "Schedule", cell: ({ schedule }) => <code>{schedule}</code> },
          statusColumn,
          { title: "Last run", look: "dim", cell: ({ lastRunAt }) => <When at={lastRunAt} /> },
          { title: "Next run", cell: ({ nextRunAt }) => <When at={nextRunAt} /> },
          {
            title: "Fire",
            look: "actions",
            cell: ({ verb }) => (
              <Action run={() => api.durable.runCronJob({ verb }).then(() => `Started ${verb}`)} after={list.refresh}>
                <Play /> Run now
              </Action>
            ),
          },
        ]}
      />
    </Page>
  );
}
