import type { ReactNode } from "react";
import type { Place } from "../data/place.ts";
import { TextFilter } from "./filters.tsx";

interface SideItem {
  id: string;
  group: string;
  href: string;
  label: ReactNode;
}

/** A list to choose from, beside what is chosen. */
export function SideList(props: {
  place: Place;
  label: string;
  items: SideItem[];
  current: string | undefined;
  children: ReactNode;
}) {
  const text = props.place.query.q?.toLowerCase() ?? "";
  const groups = Map.groupBy(
    props.items.filter(({ id }) => id.toLowerCase().includes(text)),
    ({ group }) => group,
  );
  return (
    <div className="split">
      <nav className="side-list" aria-label={props.label}>
        <TextFilter place={props.place} name="q" label={`Filter ${props.label.toLowerCase()}`} />
        {[...groups].map(([group, items]) => (
          <div key={group}>
            <h2>{group}</h2>
            {items.map(({ id, href, label }) => (
              <a key={id} href={href} data-row aria-current={id === props.current ? "page" : undefined}>
                {label}
              </a>
            ))}
          </div>
        ))}
      </nav>
      {props.children}
    </div>
  );
}
