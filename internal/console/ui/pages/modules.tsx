import { Box, Landmark } from "lucide-react";
import type { Decl, Module } from "../../../../schema/model.ts";
import { printModule } from "../../../../schema/text/print.ts";
import { useCluster } from "../data/cluster.ts";
import { href, type Place } from "../data/place.ts";
import { counted, visible } from "../data/wording.ts";
import { Code } from "../parts/code.tsx";
import { Tabs } from "../parts/filters.tsx";
import { Card, Empty, Page } from "../parts/page.tsx";
import { SideList } from "../parts/side-list.tsx";
import { Declaration } from "./declaration.tsx";

const headings: Record<Decl["kind"], string> = {
  verb: "Verbs",
  agent: "Agents",
  fsm: "State machines",
  topic: "Events",
  subscription: "Events",
  database: "Databases",
  data: "Types",
  enum: "Types",
  typealias: "Types",
  config: "Settings",
  secret: "Settings",
};

export function ModulesPage({ place }: { place: Place }) {
  const { modules, otherRealms, index } = useCluster();
  const all = [
    ...modules.map((module) => ({ id: module.name, module, realm: undefined })),
    ...otherRealms.flatMap(({ name: realm, modules }) =>
      modules.map((module) => ({ id: `${module.name}@${realm}`, module, realm })),
    ),
  ];
  const [id = all[0]?.id, chosen] = place.parts;
  const [name = "", realm] = id?.split("@") ?? [];
  const module = index.module(name, realm);
  const items = all.map(({ id, module, realm }) => ({
    id,
    group: realm ? `Realm ${realm}` : "Modules",
    href: href(["modules", id], place.query),
    label: (
      <>
        {realm ? <Landmark /> : <Box />} <span>{module.name}</span>
      </>
    ),
  }));

  return (
    <SideList place={place} label="Modules" items={items} current={id}>
      {module && id ? (
        <Page
          key={id}
          title={id}
          about={module.doc ? visible(module.doc) : counted(module.decls.length, "declaration")}
          actions={
            <Tabs
              place={place}
              name="view"
              options={[
                ["", "Reference"],
                ["text", "Text"],
              ]}
            />
          }
        >
          {place.query.view === "text" ? (
            <Card>
              <Code>{printModule(module)}</Code>
            </Card>
          ) : (
            <Reference module={module} realm={realm} chosen={chosen} />
          )}
        </Page>
      ) : (
        <Empty
          icon={Box}
          title={id ? `No module is called ${id}` : "No modules run yet"}
          code={`ftl module new ${name || "greeter"}`}
        />
      )}
    </SideList>
  );
}

function Reference({
  module,
  realm,
  chosen,
}: {
  module: Module;
  realm: string | undefined;
  chosen: string | undefined;
}) {
  const groups = Map.groupBy(module.decls, ({ kind }) => headings[kind]);
  return [...new Set(Object.values(headings))].map(
    (heading) =>
      groups.has(heading) && (
        <Card key={heading} title={heading}>
          {groups.get(heading)?.map((decl) => (
            <Declaration
              key={`${decl.kind} ${decl.name}`}
              at={{ module: module.name, name: decl.name, realm }}
              decl={decl}
              chosen={decl.name === chosen}
            />
          ))}
        </Card>
      ),
  );
}
