import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { href, type Place } from "../data/place.ts";
import { Card, Empty, Page } from "./page.tsx";
import { SideList } from "./side-list.tsx";

interface PickerProps<One> {
  place: Place;
  title: string;
  icon: LucideIcon;
  all: One[];
  /** Shown if there is none at all. */
  empty: ReactNode;
  children(chosen: One): ReactNode;
}

/** Lists the declarations of one kind, beside the one that the address names or else the first. */
export function DeclarationPicker<One extends { name: string; module: string; decl: { name: string } }>(
  props: PickerProps<One>,
) {
  const { place, title, all } = props;
  const [name = all[0]?.name] = place.parts;
  const chosen = all.find((one) => one.name === name);
  if (all.length === 0) {
    return (
      <Page title={title}>
        <Card>{props.empty}</Card>
      </Page>
    );
  }
  const items = all.map(({ name, module, decl }) => ({
    id: name,
    group: module,
    href: href([place.section, name], { q: place.query.q }),
    label: (
      <>
        <props.icon /> <span>{decl.name}</span>
      </>
    ),
  }));
  return (
    <SideList place={place} label={title} items={items} current={name}>
      {chosen ? props.children(chosen) : <Empty icon={props.icon} title={`Nothing is called ${name}`} />}
    </SideList>
  );
}
