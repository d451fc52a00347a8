import { Workflow } from "lucide-react";
import { useMemo } from "react";
import type { Fsm } from "../../../../schema/model.ts";
import { allOf, useCluster } from "../data/cluster.ts";
import type { Graph } from "../data/graph-layout.ts";
import { declHref, href, type Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";
import { DeclarationPicker } from "../parts/declaration-picker.tsx";
import { Diagram, type Mark } from "../parts/diagram.tsx";
import { Tabs } from "../parts/filters.tsx";
import { TraceLink, When } from "../parts/labels.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Card, Empty, Page } from "../parts/page.tsx";

export function MachinesPage({ place }: { place: Place }) {
  const machines = allOf(useCluster().modules, "fsm");
  const example = 'export const payment = fsm("payment", start(invoiced), transition(invoiced, paid));';
  const empty = (
    <Empty icon={Workflow} title="No module has a state machine" code={example}>
      Its states are verbs, and each instance survives restarts.
    </Empty>
  );
  return (
    <DeclarationPicker place={place} title="State machines" icon={Workflow} all={machines} empty={empty}>
      {(machine) => <Machine key={machine.name} {...machine} place={place} />}
    </DeclarationPicker>
  );
}

function Machine({ name, module, decl, place }: { name: string; module: string; decl: Fsm; place: Place }) {
  const { api } = useCluster();
  const { status, after, key } = place.query;
  const graph = useMemo(() => graphOf(module, decl), [module, decl]);
  const list = usePoll(() => api.durable.listFsmInstances({ fsm: name, status, after, limit: 50 }), [status, after]);
  const chosen = usePoll(async () => (key ? api.durable.getFsmInstance({ fsm: name, key }) : null), key, 1000);
  const tones: Record<string, Mark["tone"]> = { succeeded: "good", moved: "good", failed: "bad", pending: "active" };
  const marks = new Map(
    chosen.data?.history.map(({ state, status }): [string, Mark] => [state, { tone: tones[status] ?? "active" }]),
  );

  return (
    <Page title={name} about={decl.doc && visible(decl.doc)}>
      <Card>
        <Diagram graph={graph} label={`The states of ${name}`} marks={marks} />
      </Card>
      {key && (
        <Listing
          title={`History of ${visible(key)}`}
          from={chosen}
          rowsOf={(instance) => instance?.history.map((step, i) => ({ ...step, number: i + 1 })) ?? []}
          keyOf={({ number }) => String(number)}
          empty={null}
          columns={[
            { title: "State", look: "name", cell: ({ state }) => state },
            statusColumn,
            { title: "Sent", look: "dim", cell: ({ at }) => <When at={at} /> },
            { title: "Trace", cell: ({ requestId }) => requestId && <TraceLink id={requestId} /> },
          ]}
        />
      )}
      <Listing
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
        from={list}
        rowsOf={({ instances }) => instances}
        nextOf={({ instances, more }) => more && `${name}/${instances.at(-1)?.key}`}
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
          statusColumn,
          { title: "Updated", look: "dim", cell: ({ updatedAt }) => <When at={updatedAt} /> },
        ]}
      />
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
