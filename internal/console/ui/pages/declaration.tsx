import { Activity, Bot, Radio, Send, Workflow } from "lucide-react";
import { Fragment, type ReactNode, useEffect, useRef } from "react";
import { type Decl, type Field, type Ref, refKey, type Uses } from "../../../../schema/model.ts";
import {
  agentMetadata,
  type Metadata,
  methodMetadata,
  printRetry,
  verbMetadata,
} from "../../../../schema/text/print-metadata.ts";
import { paramsOf } from "../../../../schema/walk.ts";
import { declHref, href } from "../data/place.ts";
import { counted, visible } from "../data/wording.ts";
import { Kind } from "../parts/labels.tsx";
import { RefLink, Signature, TypeName } from "../parts/type-name.tsx";

const uses = ["calls", "publishes", "config", "secrets", "databases"] as const;
const withoutUses = Object.fromEntries(uses.map((how) => [how, undefined]));

/** One declaration of a module, with its doc comment. */
export function Declaration({ at, decl, chosen }: { at: Ref; decl: Decl; chosen: boolean }) {
  const element = useRef<HTMLElement>(null);
  useEffect(() => {
    if (chosen) element.current?.scrollIntoView({ block: "center" });
  }, [chosen]);
  const params = paramsOf(decl);
  const { head, body } = partsOf(decl, at);
  return (
    <article ref={element} className={`decl ${chosen ? "selected" : ""}`}>
      <header>
        <Kind of={decl.kind} />
        <h3 className="mono">
          <a href={declHref(at)}>{decl.name}</a>
          {params.length > 0 && `<${params.join(", ")}>`}
          {head}
        </h3>
        {"visibility" in decl && decl.visibility !== "private" && (
          <span className="tag">{decl.visibility === "realm" ? "export:realm" : "export"}</span>
        )}
        {at.realm === undefined && <div className="actions">{linksOf(decl, refKey(at))}</div>}
      </header>
      {decl.doc && <p className="doc">{visible(decl.doc)}</p>}
      {body}
    </article>
  );
}

function partsOf(decl: Decl, at: Ref): { head?: ReactNode; body?: ReactNode } {
  const typed = (field: Field): Member => ({
    ...field,
    text: (
      <>
        <TypeName type={field.type} within={at} />
        {field.alias && ` as "${field.alias}"`}
      </>
    ),
  });
  const list = (fields: Field[]): ReactNode =>
    fields.map(({ name, type }, i) => (
      <Fragment key={name}>
        {i > 0 && ", "}
        {name}: <TypeName type={type} within={at} />
      </Fragment>
    ));
  switch (decl.kind) {
    case "verb":
      return {
        head: <Signature request={decl.request} response={decl.response} within={at} />,
        body: <Tags of={verbMetadata({ ...decl, ...withoutUses })} using={decl} />,
      };
    case "agent": {
      const methods = decl.methods.map((method) => ({
        ...method,
        text: (
          <>
            ({list(method.params)}) → <TypeName type={method.response} within={at} />
          </>
        ),
        more: <Tags of={methodMetadata({ ...method, ...withoutUses })} using={method} />,
      }));
      return {
        head: <>({list(decl.params)})</>,
        body: (
          <>
            <Tags of={agentMetadata(decl)} />
            <Members of={methods} />
          </>
        ),
      };
    }
    case "data":
      return { body: <Members of={decl.fields.map(typed)} /> };
    case "enum": {
      if (decl.style === "type") return { body: <Members of={decl.variants.map(typed)} /> };
      const members = decl.variants.map((variant) => ({
        ...variant,
        text: (
          <>
            {decl.style === "tagged" && `${decl.tag}: `}
            {JSON.stringify(variant.value)}
            {"fields" in variant && variant.fields.length > 0 && <>, {list(variant.fields)}</>}
          </>
        ),
      }));
      return { body: <Members of={members} /> };
    }
    case "database":
      return {};
    case "typealias":
      return {
        head: (
          <>
            {" "}
            = <TypeName type={decl.type} within={at} />
          </>
        ),
      };
    case "config":
    case "secret":
      return {
        head: (
          <>
            : <TypeName type={decl.type} within={at} />
          </>
        ),
        body: <Tags of={[decl.hasDefault && "has a default"]} />,
      };
    case "topic":
      return {
        head: (
          <>
            : <TypeName type={decl.event} within={at} />
          </>
        ),
        body: <Tags of={[counted(decl.partitions, "partition")]} />,
      };
    case "subscription":
      return {
        head: (
          <>
            {" "}
            ← <RefLink to={decl.topic} />
          </>
        ),
        body: <Tags of={[`from ${decl.from}`, decl.deadLetter && `dead letters to ${refKey(decl.deadLetter)}`]} />,
      };
    case "fsm": {
      const moves = [
        ...decl.starts.map((state) => `start ${state}`),
        ...decl.transitions.map(({ from, to }) => `${from} → ${to}`),
      ];
      return { body: <Tags of={[...moves, decl.retry && `retry ${printRetry(decl.retry)}`]} /> };
    }
  }
}

function linksOf({ kind }: Decl, name: string): ReactNode {
  const activity = (
    <a className="button" href={href(["timeline"], { source: name, kind: "all" })}>
      <Activity /> Activity
    </a>
  );
  if (kind === "verb")
    return (
      <>
        {activity}
        <a className="button" href={href(["call", name])}>
          <Send /> Call
        </a>
      </>
    );
  if (kind === "fsm")
    return (
      <a className="button" href={href(["machines", name])}>
        <Workflow /> Instances
      </a>
    );
  if (kind === "agent")
    return (
      <a className="button" href={href(["agents", name])}>
        <Bot /> Instances
      </a>
    );
  if (kind === "subscription")
    return (
      <a className="button" href={href(["subscriptions"])}>
        <Radio /> Lag
      </a>
    );
  return kind === "topic" && activity;
}

function Tags({ of, using = {} }: { of: Metadata; using?: Uses }) {
  return (
    <div className="tags">
      {of.map(
        (text) =>
          text && (
            <span key={text} className="tag">
              {visible(text)}
            </span>
          ),
      )}
      {uses.map((how) =>
        using[how]?.map((ref) => (
          <span key={`${how} ${refKey(ref)}`} className="tag">
            {how} <RefLink to={ref} />
          </span>
        )),
      )}
    </div>
  );
}

interface Member {
  name: string;
  doc?: string;
  text: ReactNode;
  more?: ReactNode;
}

function Members({ of }: { of: Member[] }) {
  return (
    <dl className="members">
      {of.map(({ name, text, doc, more }) => (
        <div key={name}>
          <dt className="mono">{visible(name)}</dt>
          <dd>
            <span className="mono">{text}</span> {doc && <span className="doc">{visible(doc)}</span>}
            {more}
          </dd>
        </div>
      ))}
    </dl>
  );
}
