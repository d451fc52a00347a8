import { Clock, Play } from "lucide-react";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { ErrorText, Status, When } from "../parts/labels.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { Table } from "../parts/table.tsx";

export function CronPage() {
  const { api } = useCluster();
  const list = usePoll(() => api.durable.listCronJobs({}), null, 1000);
  return (
    <Page title="Cron" about="Each tick runs once in the cluster, and never overlaps the last">
      <Card>
        <Loaded from={list}>
          {({ jobs }) => (
            <Table
              rows={jobs}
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
                { title: "Verb", cell: ({ verb }) => <span className="name">{verb}</span> },
                { title: "Schedule", cell: ({ schedule }) => <code>{schedule}</code> },
                {
                  title: "Status",
                  look: "main",
                  cell: ({ status, error }) => (
                    <>
                      <Status of={status} />
                      <ErrorText>{error}</ErrorText>
                    </>
                  ),
                },
                { title: "Last run", look: "dim", cell: ({ lastRunAt }) => <When at={lastRunAt} /> },
                { title: "Next run", cell: ({ nextRunAt }) => <When at={nextRunAt} /> },
                {
                  title: "Fire",
                  look: "actions",
                  cell: ({ verb }) => (
                    <Action
                      run={() => api.durable.runCronJob({ verb }).then(() => `Started ${verb}`)}
                      after={list.refresh}
                    >
                      <Play /> Run now
                    </Action>
                  ),
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
