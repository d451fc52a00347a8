import { KeyRound, SlidersHorizontal } from "lucide-react";
import type { ListDeclaredSettingsResponse_Setting as Setting } from "../../../../schema/proto/xyz/block/ftl/v1/settings_pb.ts";
import { useCluster } from "../data/cluster.ts";
import { declHref } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { visible } from "../data/wording.ts";
import { Status } from "../parts/labels.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { Table } from "../parts/table.tsx";

const kinds = [
  {
    kind: "config",
    title: "Config",
    icon: SlidersHorizontal,
    code: 'const currency = config<string>("currency", { default: "EUR" });',
  },
  { kind: "secret", title: "Secrets", icon: KeyRound, code: 'const apiKey = secret<string>("apiKey");' },
];

export function SettingsPage() {
  const { api } = useCluster();
  const list = usePoll(() => api.settings.listDeclaredSettings({}), null);
  return (
    <Page
      title="Config and secrets"
      about="What the running modules declare. A secret's value is never sent to this page"
    >
      <Loaded from={list}>
        {({ settings }) =>
          kinds.map(({ kind, title, icon, code }) => (
            <Card key={kind} title={title}>
              <Table
                rows={settings.filter((one) => one.kind === kind)}
                keyOf={({ module, name }) => `${module}.${name}`}
                hrefOf={declHref}
                empty={<Empty icon={icon} title={`No module declares a ${kind} value`} code={code} />}
                columns={[
                  {
                    title: "Name",
                    cell: ({ module, name }) => (
                      <span className="name">
                        {module}.{name}
                      </span>
                    ),
                  },
                  { title: "Value", look: "main", cell: valueCell },
                  { title: "Type", look: "dim", cell: ({ type }) => <span className="mono">{type}</span> },
                  { title: "State", cell: ({ state }) => <Status of={state} /> },
                ]}
              />
            </Card>
          ))
        }
      </Loaded>
    </Page>
  );
}

function valueCell({ kind, module, name, state, json }: Setting) {
  if (state === "missing")
    return (
      <code>
        ftl {kind} set {module}.{name}
        {kind === "config" && " VALUE"}
      </code>
    );
  if (json !== undefined)
    return (
      <span className="mono" title={json}>
        {visible(json)}
      </span>
    );
  return <span className="dim">{state === "default" ? "the default in the code" : "hidden"}</span>;
}
