import { Activity, RotateCcw, Send } from "lucide-react";
import { useMemo, useState } from "react";
import type { Agent } from "../../../../schema/model.ts";
import { elapsedText } from "../../../timeline/span-tree.ts";
import { explain } from "../data/api.ts";
import { useCluster } from "../data/cluster.ts";
import { href, type Place } from "../data/place.ts";
import { type Answer, send } from "../data/send.ts";
import { type Draft, draftFor, type Target, targetsOf } from "../data/targets.ts";
import { visible } from "../data/wording.ts";
import { Code } from "../parts/code.tsx";
import { Kind, Status } from "../parts/labels.tsx";
import { Card, Empty, Facts, Page, Problem } from "../parts/page.tsx";
import { SideList } from "../parts/side-list.tsx";
import { Signature } from "../parts/type-name.tsx";

export function CallPage({ place }: { place: Place }) {
  const { modules } = useCluster();
  const targets = useMemo(() => modules.flatMap(targetsOf), [modules]);
  const [id = targets[0]?.id] = place.parts;
  const target = targets.find((one) => one.id === id);
  // What the user has typed outlasts a look at another target.
  const [drafts, setDrafts] = useState<Record<string, Draft | undefined>>({});
  const items = targets.map((one) => ({
    id: one.id,
    group: one.module,
    href: href(["call", one.id], {
      q: place.query.q,
      key: agentOf(one) === agentOf(target) ? place.query.key : undefined,
    }),
    label:
      one.kind === "route" ? (
        <>
          <Kind of="ingress" text={one.route.method} /> <span>{one.route.path}</span>
        </>
      ) : (
        <>
          <Kind of={one.kind} /> <span>{one.id.slice(one.module.length + 1)}</span>
        </>
      ),
  }));
  return (
    <SideList place={place} label="Verbs and routes" items={items} current={id}>
      {target ? (
        <Caller
          key={target.id}
          target={target}
          agentKey={place.query.key}
          edited={drafts[target.id]}
          onEdit={(draft) => setDrafts({ ...drafts, [target.id]: draft })}
        />
      ) : (
        <Empty
          icon={Send}
          title={id ? `Nothing is called ${id}` : "There is nothing to call yet"}
          code={'//ftl:verb export\nexport function hello(): string {\n  return "Hello!";\n}'}
        />
      )}
    </SideList>
  );
}

function agentOf(target: Target | undefined): Agent | undefined {
  return target?.kind === "agent" ? target.agent : undefined;
}

interface CallerProps {
  target: Target;
  agentKey: string | undefined;
  edited: Draft | undefined;
  onEdit(draft: Draft | undefined): void;
}

function Caller({ target, agentKey, edited, onEdit }: CallerProps) {
  const { api, index } = useCluster();
  const prefilled = useMemo(() => draftFor(target, index), [target, index]);
  const draft = edited ?? { ...prefilled, address: agentKey ?? prefilled.address };
  const [result, setResult] = useState<{ answer: Answer; ms: number } | { error: string } | "waiting">();
  const bind = (field: keyof Draft) => ({
    value: draft[field],
    spellCheck: false,
    onChange: ({ target }: { target: { value: string } }) => onEdit({ ...draft, [field]: target.value }),
  });

  async function submit(): Promise<void> {
    if (result === "waiting") return;
    const start = performance.now();
    setResult("waiting");
    try {
      setResult({ answer: await send(api, target, draft), ms: performance.now() - start });
    } catch (error) {
      setResult({ error: explain(error) });
    }
  }

  const verb =
    target.kind === "verb" ? target.verb : target.kind === "route" && target.route.kind === "verb" && target.route.verb;
  const signature = verb && (
    <span className="mono">
      {verb.name}
      <Signature request={verb.request} response={verb.response} within={{ module: target.module, name: verb.name }} />
    </span>
  );
  return (
    <Page
      title={target.id}
      about={
        <>
          {target.doc && <span className="doc">{visible(target.doc)}</span>}
          {signature}
        </>
      }
    >
      <div className="pair">
        <Card
          title="Request"
          actions={
            edited && (
              <button type="button" className="button" onClick={() => onEdit(undefined)}>
                <RotateCcw /> Reset
              </button>
            )
          }
        >
          <form
            className="request"
            onSubmit={(event) => {
              event.preventDefault();
              void submit();
            }}
            onKeyDown={({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && void submit()}
          >
            {target.kind !== "verb" && (
              <label>
                {target.kind === "route" ? "Path" : "Key"} <input {...bind("address")} />
              </label>
            )}
            {target.kind !== "agent" && (
              <label>
                Headers <textarea rows={2} placeholder="Name: value" {...bind("headers")} />
              </label>
            )}
            {prefilled.body !== "" && (
              <label>
                Body <textarea rows={Math.max(6, Math.min(22, draft.body.split("\n").length + 1))} {...bind("body")} />
              </label>
            )}
            <div className="actions">
              <button type="submit" className="button primary" disabled={result === "waiting"}>
                <Send /> Send
              </button>
              <kbd>Ctrl Enter</kbd>
            </div>
          </form>
        </Card>
        {typeof result === "object" && "answer" in result ? (
          <Response {...result} />
        ) : (
          <Card title="Response">
            {typeof result === "object" ? (
              <Problem>{result.error}</Problem>
            ) : (
              <Empty icon={Send} title={result ? "Waiting for the answer…" : "Nothing sent yet"}>
                The request is filled in from its type. Edit it, and send.
              </Empty>
            )}
          </Card>
        )}
      </div>
    </Page>
  );
}

function Response({ answer, ms }: { answer: Answer; ms: number }) {
  return (
    <Card
      title={
        <>
          Response <Status of={answer.status} failed={!answer.ok} /> <span className="dim">{elapsedText(ms)}</span>
        </>
      }
      actions={
        answer.requestId && (
          <a className="button" href={href(["traces", answer.requestId])}>
            <Activity /> View trace
          </a>
        )
      }
    >
      <Code>{answer.body || "(no body)"}</Code>
      {answer.headers.length > 0 && <Facts of={Object.fromEntries(answer.headers)} />}
    </Card>
  );
}
