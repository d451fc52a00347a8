import { Workflow } from "lucide-react";
import { useMemo } from "react";
import type { Fsm } from "../../../../schema/model.ts";
import { allOf, useCluster } from "../data/cluster.ts";
import type { Graph } from "../data/graph-layout.ts";
import { declHref, href, type Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";
import { Diagram, type Mark } from "../parts/diagram.tsx";
import { Pager, Tabs } from "../parts/filters.tsx";
import { ErrorText, Status, TraceLink, When } from "../parts/labels.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { SideList } from "../parts/side-list.tsx";
import { Table } from "../parts/table.tsx";

export function MachinesPage({ place }: { place: Place }) {
  const machines = allOf(useCluster().modules, "fsm");
  const [name = machines[0]?.name] = place.parts;
  const machine = machines.find((one) => one.name === name);
  if (machines.length === 0) {
    return (
      <Page title="State machines">
        <Card>
          <Empty
            icon={Workflow}
            title="No module has a state machine"
            code={'export const payment = fsm("payment", start(invoiced), transition(invoiced, paid));'}
          >
            Its states are verbs, and each instance survives restarts.
          </Empty>
        </Card>
      </Page>
    );
  }
  const items = machines.map(({ name, module, decl }) => ({
    id: name,
    group: module,
    href: href(["machines", name]),
    label: (
      <>
        <Workflow /> <span>{decl.name}</span>
      </>
    ),
  }));
  return (
    <SideList place={place} label="Machines" items={items} current={name}>
      {machine ? (
        <Machine key={name} {...machine} place={place} />
      ) : (
        <Empty icon={Workflow} title={`No machine is called ${name}`} />
      )}
    </SideList>
  );
}

function Machine({ name, module, decl, place }: { name: string; module: string; decl: Fsm; place: Place }) {
  const { api } = useCluster();
  const { status, after, key } = place.query;
  const graph = useMemo(() => graphOf(module, decl), [module, decl]);
  const list = usePoll(() => api.durable.listFsmInstances({ fsm: name, status, after, limit: 50 }), [status, after]);
  const chosen = usePoll(async () => (key ? api.durable.getFsmInstance({ fsm: name, key }) : null), key, 1000);
  const tones: Record<string, Mark["tone"]> = { succeeded: "good", failed: "bad", pending: "active" };
  const marks = new Map(
    chosen.data?.history.map(({ state, status }): [string, Mark] => [state, { tone: tones[status] ?? "active" }]),
  );

  return (
    <Page title={name} about={decl.doc && visible(decl.doc)}>
      <Card>
        <Diagram graph={graph} label={`The states of ${name}`} marks={marks} />
      </Card>
      {key && (
        <Card title={`History of ${visible(key)}`}>
          <Loaded from={chosen}>
            {(instance) => (
              <Table
                rows={instance?.history.map((step, i) => ({ ...step, number: i + 1 })) ?? []}
                keyOf={({ number }) => String(number)}
                empty={null}
                columns={[
                  { title: "State", cell: ({ state }) => <span className="name">{state}</span> },
                  { title: "Status", look: "main", cell: ({ status }) => <Status of={status} /> },
                  { title: "Sent", look: "dim", cell: ({ at }) => <When at={at} /> },
                  { title: "Trace", cell: ({ requestId }) => <TraceLink id={requestId} /> },
                ]}
              />
            )}
          </Loaded>
        </Card>
      )}
      <Card
        title="Instances"
        actions={
          <Tabs
            place={place}
            name="status"
            options={[
              ["", "All"],
              ["running", "Running"],
              ["completed", "Completed"],
              ["failed", "Failed"],
            ]}
          />
        }
      >
        <Loaded from={list}>
          {({ instances, more }) => (
            <>
              <Table
                rows={instances}
                keyOf={(instance) => instance.key}
                selected={key}
                hrefOf={(instance) => href(["machines", name], { ...place.query, key: instance.key })}
                empty={
                  <Empty
                    icon={Workflow}
                    title={`No ${status ?? ""} instances`}
                    code={`await ${decl.name}.send(key, ${decl.starts[0]}, event);`}
                  />
                }
                columns={[
                  { title: "Key", cell: (instance) => <span className="mono">{visible(instance.key)}</span> },
                  { title: "State", cell: ({ state, next }) => [state, next].filter(Boolean).join(" → ") },
                  {
                    title: "Status",
                    look: "main",
                    cell: (one) => (
                      <>
                        <Status of={one.status} />
                        <ErrorText>{one.error}</ErrorText>
                      </>
                    ),
                  },
                  { title: "Updated", look: "dim", cell: ({ updatedAt }) => <When at={updatedAt} /> },
                ]}
              />
              <Pager place={place} next={more && `${name}/${instances.at(-1)?.key}`} />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function graphOf(module: string, { starts, transitions }: Fsm): Graph {
  const states = new Set([...starts, ...transitions.flatMap(({ from, to }) => [from, to])]);
  const notes = { start: "starts here", state: "state", end: "completes" };
  return {
    vertices: [...states].map((name) => {
      const kind = starts.includes(name) ? "start" : transitions.some(({ from }) => from === name) ? "state" : "end";
      return { id: name, kind, title: name, note: notes[kind], href: declHref({ module, name }) };
    }),
    edges: transitions.map(({ from, to }) => ({ from, to, style: "call" })),
  };
}
