import { Search } from "lucide-react";
import { type KeyboardEvent, useEffect, useMemo, useRef, useState } from "react";
import type { Module } from "../../../../schema/model.ts";
import { useCluster } from "../data/cluster.ts";
import { declHref, href } from "../data/place.ts";
import { targetsOf } from "../data/targets.ts";
import { Kind } from "../parts/labels.tsx";
import { sections } from "./sections.ts";

interface Destination {
  kind: string;
  title: string;
  href: string;
  keys?: string;
}

const maxShown = 40;

/** Finds a page, a declaration, a route or a trace by a few letters of its name. */
export function Palette({ onClose }: { onClose(): void }) {
  const { modules } = useCluster();
  const dialog = useRef<HTMLDialogElement>(null);
  const [text, setText] = useState("");
  const [chosen, setChosen] = useState(0);
  const all = useMemo(() => destinationsOf(modules), [modules]);
  useEffect(() => dialog.current?.showModal(), []);

  const words = text.toLowerCase().split(/\s+/);
  const found = /^[\da-f-]{32,36}$/.test(text.trim())
    ? [{ kind: "trace", title: text.trim(), href: href(["traces", text.trim()]) }]
    : all
        .filter(({ kind, title }) => words.every((word) => `${kind} ${title}`.toLowerCase().includes(word)))
        .slice(0, maxShown);

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const destination = found[chosen];
    if (step) setChosen(Math.max(0, Math.min(found.length - 1, chosen + step)));
    else if (event.key === "Enter" && destination) {
      location.hash = destination.href;
      onClose();
    } else return;
    event.preventDefault();
  }

  return (
    <dialog ref={dialog} className="palette" closedby="any" onClose={onClose}>
      <label className="search">
        <Search />
        <input
          aria-label="Jump to"
          placeholder="A page, a verb, a type, a route or a request id"
          value={text}
          onKeyDown={onKeyDown}
          onChange={({ target }) => {
            setText(target.value);
            setChosen(0);
          }}
        />
      </label>
      <div className="results">
        {found.map(({ kind, title, href, keys }: Destination, i) => (
          <a
            key={`${kind} ${href}`}
            href={href}
            aria-current={i === chosen}
            onClick={onClose}
            ref={i === chosen ? (link) => void link?.scrollIntoView({ block: "nearest" }) : undefined}
          >
            <Kind of={kind} /> <span>{title}</span> {keys && <kbd>{keys}</kbd>}
          </a>
        ))}
        {found.length === 0 && <p className="loading">Nothing has that name</p>}
      </div>
      <footer>
        <kbd>j</kbd> <kbd>k</kbd> next and previous row <kbd>/</kbd> filter <kbd>Esc</kbd> close
      </footer>
    </dialog>
  );
}

function destinationsOf(modules: Module[]): Destination[] {
  return [
    ...sections.map(({ path, title, key }) => ({ kind: "page", title, href: href([path]), keys: `g ${key}` })),
    ...modules.map(({ name }) => ({ kind: "module", title: name, href: href(["modules", name]) })),
    ...modules.flatMap(targetsOf).map(({ id }) => ({ kind: "call", title: id, href: href(["call", id]) })),
    ...modules.flatMap(({ name: module, decls }) =>
      decls.map(({ kind, name }) => ({ kind, title: `${module}.${name}`, href: declHref({ module, name }) })),
    ),
  ];
}
