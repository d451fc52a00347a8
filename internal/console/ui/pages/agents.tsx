import { Bot, Send, Trash2, X } from "lucide-react";
import type { Agent } from "../../../../schema/model.ts";
import { allOf, useCluster } from "../data/cluster.ts";
import { href, type Place, setQuery } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";
import { Action } from "../parts/action.tsx";
import { Code } from "../parts/code.tsx";
import { DeclarationPicker } from "../parts/declaration-picker.tsx";
import { Status, TraceLink, When } from "../parts/labels.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Card, Empty, Facts, Loaded, Page } from "../parts/page.tsx";

const example = `@agent({ mount: "/counters/{name}" })
export class Counter extends BaseAgent {
  private count = 0;
  constructor(readonly name: string) { super(); }

  @endpoint({ post: "/add" })
  add(): number { return ++this.count; }
}`;

export function AgentsPage({ place }: { place: Place }) {
  const agents = allOf(useCluster().modules, "agent");
  const empty = (
    <Empty icon={Bot} title="No module has an agent" code={example}>
      An agent is an object whose fields are saved, and which runs one call at a time.
    </Empty>
  );
  return (
    <DeclarationPicker place={place} title="Agents" icon={Bot} all={agents} empty={empty}>
      {(agent) => <Instances key={agent.name} {...agent} place={place} />}
    </DeclarationPicker>
  );
}

function Instances({ name, decl, place }: { name: string; decl: Agent; place: Place }) {
  const { api } = useCluster();
  const { after, key } = place.query;
  const list = usePoll(() => api.agents.listAgents({ agent: name, after, limit: 50 }), after);
  const [method] = decl.methods;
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
      {key && (
        <Instance
          key={key}
          id={{ agent: name, key }}
          onChange={list.refresh}
          onDeleted={() => setQuery(place, { key: undefined })}
        />
      )}
      <Listing
        title="Instances"
        from={list}
        rowsOf={({ agents }) => agents}
        nextOf={({ agents, more }) => more && `${name}/${agents.at(-1)?.key}`}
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
            cell: (one) => <span className="mono">{keyText(one.key)}</span>,
          },
          statusColumn,
          { title: "Unfinished", look: "number", cell: ({ pending }) => pending },
          { title: "Updated", look: "dim", cell: ({ updatedAt }) => <When at={updatedAt} /> },
        ]}
      />
    </Page>
  );
}

/** A key is the constructor's arguments as a JSON array. */
function keyText(key: string): string {
  return visible(key.slice(1, -1)) || "()";
}

function Instance({
  id,
  onChange,
  onDeleted,
}: {
  id: { agent: string; key: string };
  onChange(): void;
  onDeleted(): void;
}) {
  const { api } = useCluster();
  const details = usePoll(() => api.agents.getAgent(id), id, 1000);
  const refresh = (): void => {
    details.refresh();
    onChange();
  };
  async function remove(): Promise<string> {
    await api.agents.deleteAgent(id);
    onDeleted();
    return `Deleted ${keyText(id.key)}`;
  }
  const cancel = (invocation: string) => () =>
    api.agents.cancelInvocations({ ...id, id: invocation }).then(() => "Cancelled");
  return (
    <Loaded from={details}>
      {({ state, invocations }) => (
        <div className="pair short">
          <Card
            title={`State of ${keyText(id.key)}`}
            actions={
              <Action run={remove} question={`Delete ${keyText(id.key)} and its saved state?`} after={onChange}>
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
                  <Action run={cancel(one.id)} question={`Cancel this call of ${one.method}?`} after={refresh}>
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
