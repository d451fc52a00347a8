import { type LucideIcon, TriangleAlert } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { explain } from "../data/api.ts";
import type { Polled } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";

interface PageProps {
  title: string;
  /** A line below the title. */
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, about, actions, children }: PageProps) {
  useEffect(() => {
    document.title = `${title} · FTL`;
  }, [title]);
  return (
    <div className="page">
      <header className="page-head">
        <div>
          <h1>{visible(title)}</h1>
          {about && <p>{about}</p>}
        </div>
        <div className="actions">{actions}</div>
      </header>
      {children}
    </div>
  );
}

export function Card({ title, actions, children }: { title?: ReactNode; actions?: ReactNode; children: ReactNode }) {
  return (
    <section className="card">
      {title && (
        <header>
          <h2>{title}</h2>
          <div className="actions">{actions}</div>
        </header>
      )}
      {children}
    </section>
  );
}

/** Says what would be here, and with `code` how to get it. */
export function Empty(props: { icon: LucideIcon; title: string; children?: ReactNode; code?: string }) {
  return (
    <div className="empty">
      <props.icon />
      <h3>{props.title}</h3>
      {props.children && <p>{props.children}</p>}
      {props.code && <pre>{props.code}</pre>}
    </div>
  );
}

export function Problem({ children }: { children: string }) {
  return (
    <div className="problem" role="alert">
      <TriangleAlert />
      <span>{visible(children)}</span>
    </div>
  );
}

/** Draws what has loaded, below the reason why the last load failed. */
export function Loaded<T>({ from, children }: { from: Polled<T>; children(data: T): ReactNode }) {
  return (
    <>
      {from.error !== undefined && <Problem>{explain(from.error)}</Problem>}
      {from.data === undefined ? from.error === undefined && <p className="loading">Loading…</p> : children(from.data)}
    </>
  );
}

export function Facts({ of }: { of: Record<string, ReactNode> }) {
  return (
    <dl className="facts">
      {Object.entries(of)
        .filter(([, value]) => value !== undefined && value !== false)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{typeof value === "string" ? visible(value) : value}</dd>
          </div>
        ))}
    </dl>
  );
}
