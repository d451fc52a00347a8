import { Rocket, Undo2 } from "lucide-react";
import type { GetPulseResponse_Build } from "../../../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { useCluster } from "../data/cluster.ts";
import { href, type Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { Status, When } from "../parts/labels.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Empty, Page } from "../parts/page.tsx";

export function DeploymentsPage({ place, build }: { place: Place; build: GetPulseResponse_Build | undefined }) {
  const { api } = useCluster();
  const [module] = place.parts;
  const status = usePoll(() => api.admin.getStatus({}), null);
  const history = usePoll(() => api.deploy.listDeployments({ module }), module);
  const running = (
    <Listing
      title="Running on this node"
      from={status}
      rowsOf={({ modules }) =>
        modules.filter(({ name }) => !module || name === module).map((one) => ({ ...one, status: one.state }))
      }
      keyOf={({ name }) => name}
      hrefOf={({ name }) => href(["deployments", name])}
      empty={<Empty icon={Rocket} title="Nothing is deployed" code="ftl deploy" />}
      columns={[
        { title: "Module", look: "name", cell: ({ name }) => name },
        statusColumn,
        { title: "Deployment", cell: ({ deployment }) => <span className="mono">{deployment}</span> },
        { title: "Process", look: "number", cell: ({ pid }) => pid },
        { title: "Restarts", look: "number", cell: ({ restarts }) => restarts },
        { title: "Deployed", look: "dim", cell: ({ deployedAt }) => <When at={deployedAt} /> },
      ]}
    />
  );
  const refresh = (): void => {
    status.refresh();
    history.refresh();
  };
  const rollBack = (name: string, to: string) => async (): Promise<string> => {
    const { warnings } = await api.deploy.rollback({ modules: [name], to: [to] });
    return [`Rolled ${name} back`, ...warnings].join("\n");
  };
  return (
    <Page
      title={module ? `Deployments of ${module}` : "Deployments"}
      about="What runs, and what ran before"
      actions={
        module && (
          <a className="button" href={href(["deployments"])}>
            All modules
          </a>
        )
      }
    >
      {running}
      <Listing
        title="History"
        from={history}
        rowsOf={({ deployments }) => deployments.slice(0, 100)}
        keyOf={({ id }) => id}
        empty={<p className="loading">No deploys yet</p>}
        columns={[
          { title: "Module", look: "name", cell: (one) => one.module },
          { title: "Status", look: "main", cell: ({ active }) => <Status of={active ? "active" : "replaced"} /> },
          { title: "Deployment", cell: ({ id }) => <span className="mono">{id}</span> },
          {
            title: "Code",
            look: "dim",
            cell: ({ manifest }) => <span className="mono">{manifest.slice(0, 12)}</span>,
          },
          { title: "Created", look: "dim", cell: ({ createdAt }) => <When at={createdAt} /> },
          {
            title: "",
            look: "actions",
            // Under `ftl dev` the source decides what runs.
            cell: ({ id, active, module: name }) =>
              !active &&
              !build && (
                <Action run={rollBack(name, id)} question={`Replace ${name} with ${id}?`} after={refresh}>
                  <Undo2 /> Roll back
                </Action>
              ),
          },
        ]}
      />
    </Page>
  );
}
