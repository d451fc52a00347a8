import { Bot, Send, Trash2, X } from "lucide-react";
import type { Agent } from "../../../../schema/model.ts";
import { allOf, useCluster } from "../data/cluster.ts";
import { href, type Place, setQuery } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";
import { Action } from "../parts/action.tsx";
import { Code } from "../parts/code.tsx";
import { Pager } from "../parts/filters.tsx";
import { Status, TraceLink, When } from "../parts/labels.tsx";
import { Card, Empty, Facts, Loaded, Page } from "../parts/page.tsx";
import { SideList } from "../parts/side-list.tsx";
import { Table } from "../parts/table.tsx";

const example = `@agent({ mount: "/counters/{name}" })
export class Counter extends BaseAgent {
  private count = 0;
  constructor(readonly name: string) { super(); }

  @endpoint({ post: "/add" })
  add(): number { return ++this.count; }
}`;

export function AgentsPage({ place }: { place: Place }) {
  const agents = allOf(useCluster().modules, "agent");
  const [name = agents[0]?.name] = place.parts;
  const agent = agents.find((one) => one.name === name);
  if (agents.length === 0) {
    return (
      <Page title="Agents">
        <Card>
          <Empty icon={Bot} title="No module has an agent" code={example}>
            An agent is an object whose fields are saved, and which runs one call at a time.
          </Empty>
        </Card>
      </Page>
    );
  }
  const items = agents.map(({ name, module, decl }) => ({
    id: name,
    group: module,
    href: href(["agents", name]),
    label: (
      <>
        <Bot /> <span>{decl.name}</span>
      </>
    ),
  }));
  return (
    <SideList place={place} label="Agents" items={items} current={name}>
      {agent ? (
        <Instances key={name} {...agent} place={place} />
      ) : (
        <Empty icon={Bot} title={`No agent is called ${name}`} />
      )}
    </SideList>
  );
}

function Instances({ name, decl, place }: { name: string; decl: Agent; place: Place }) {
  const { api } = useCluster();
  const { after, key } = place.query;
  const list = usePoll(() => api.agents.listAgents({ agent: name, after, limit: 50 }), after);
  const [method] = decl.methods;
  const onDeleted = (): void => {
    setQuery(place, { key: undefined });
    list.refresh();
  };
  return (
    <Page
      title={name}
      about={decl.doc && visible(decl.doc)}
      actions={
        method && (
          <a className="button" href={href(["call", `${name}.${method.name}`], { key })}>
            <Send /> Call
          </a>
        )
      }
    >
      {key && <Instance key={key} id={{ agent: name, key }} onDeleted={onDeleted} />}
      <Card title="Instances">
        <Loaded from={list}>
          {({ agents, more }) => (
            <>
              <Table
                rows={agents}
                keyOf={(one) => one.key}
                selected={key}
                hrefOf={(one) => href(["agents", name], { ...place.query, key: one.key })}
                empty={
                  <Empty icon={Bot} title="No instances">
                    {decl.phantom ? "A phantom agent stores nothing." : "An instance is made by its first call."}
                  </Empty>
                }
                columns={[
                  {
                    title: decl.params.map((param) => param.name).join(", ") || "Key",
                    cell: (one) => <span className="mono">{visible(one.key.slice(1, -1)) || "()"}</span>,
                  },
                  { title: "Status", look: "main", cell: ({ status }) => <Status of={status} /> },
                  { title: "Unfinished", look: "number", cell: ({ pending }) => pending },
                  { title: "Updated", look: "dim", cell: ({ updatedAt }) => <When at={updatedAt} /> },
                ]}
              />
              <Pager place={place} next={more && `${name}/${agents.at(-1)?.key}`} />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function Instance({ id, onDeleted }: { id: { agent: string; key: string }; onDeleted(): void }) {
  const { api } = useCluster();
  const details = usePoll(() => api.agents.getAgent(id), id, 1000);
  async function remove(): Promise<string> {
    await api.agents.deleteAgent(id);
    onDeleted();
    return `Deleted ${id.key}`;
  }
  const cancel = (invocation: string) => () =>
    api.agents.cancelInvocations({ ...id, id: invocation }).then(() => "Cancelled");
  return (
    <Loaded from={details}>
      {({ state, invocations }) => (
        <div className="pair short">
          <Card
            title={`State of ${visible(id.key.slice(1, -1))}`}
            actions={
              <Action run={remove} question={`Delete ${id.key} and its saved state?`}>
                <Trash2 /> Delete
              </Action>
            }
          >
            <Code>
              {state?.replace(/^\{"version":1,"fields":(.*)\}$/s, "$1") ?? "Nothing is saved until a call succeeds."}
            </Code>
          </Card>
          <div className="stack">
            {invocations.map((one) => (
              <Card
                key={one.id}
                title={
                  <>
                    {one.method} <Status of={one.status} />
                  </>
                }
                actions={
                  <Action run={cancel(one.id)} question={`Cancel this call of ${one.method}?`} after={details.refresh}>
                    <X /> Cancel
                  </Action>
                }
              >
                <Facts
                  of={{
                    arguments: one.args,
                    began: <When at={one.createdAt} />,
                    "waits for": one.waitingFor.join("\n") || undefined,
                    journal: one.journal.join("\n") || undefined,
                    trace: <TraceLink id={one.requestId} />,
                  }}
                />
              </Card>
            ))}
            {invocations.length === 0 && (
              <Card title="Invocations">
                <p className="loading">None is unfinished</p>
              </Card>
            )}
          </div>
        </div>
      )}
    </Loaded>
  );
}
