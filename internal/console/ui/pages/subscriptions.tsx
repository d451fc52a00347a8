import { Radio, SkipBack, SkipForward } from "lucide-react";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { ErrorText, Status } from "../parts/labels.tsx";
import { Card, Empty, Loaded, Page } from "../parts/page.tsx";
import { Table } from "../parts/table.tsx";

const example = `subscription(orders.placed, "mailing");

//ftl:subscribe mailing
export function mail(order: orders.Order): void {}`;

export function SubscriptionsPage() {
  const { api } = useCluster();
  const list = usePoll(() => api.durable.listSubscriptions({}), null, 1000);
  const reset = (subscription: string, to: string) => async (): Promise<string> => {
    const { lag } = await api.durable.resetSubscription({ subscription, to });
    return `Moved ${subscription}; its lag is ${lag}`;
  };
  return (
    <Page title="Subscriptions" about="Lag is how many events are published and not yet handled">
      <Card>
        <Loaded from={list}>
          {({ subscriptions }) => (
            <Table
              rows={subscriptions}
              keyOf={({ name, topic }) => `${name} ${topic}`}
              hrefOf={({ name }) => href(["timeline"], { kind: "subscription", q: name })}
              empty={<Empty icon={Radio} title="No module subscribes to a topic" code={example} />}
              columns={[
                { title: "Subscription", cell: ({ name }) => <span className="name">{name}</span> },
                { title: "Topic", cell: ({ topic }) => topic },
                {
                  title: "Status",
                  look: "main",
                  cell: ({ status, error }) => (
                    <>
                      <Status of={status} />
                      <ErrorText>{error}</ErrorText>
                    </>
                  ),
                },
                { title: "Partitions", look: "number", cell: ({ partitions }) => partitions },
                {
                  title: "Lag",
                  look: "number",
                  cell: ({ lag }) => <b className={lag > 0 ? "behind" : "dim"}>{lag.toLocaleString("en")}</b>,
                },
                {
                  title: "Move to",
                  look: "actions",
                  cell: ({ name }) => (
                    <>
                      <Action
                        run={reset(name, "beginning")}
                        question={`Deliver every stored event to ${name} again?`}
                        after={list.refresh}
                      >
                        <SkipBack /> Beginning
                      </Action>
                      <Action
                        run={reset(name, "latest")}
                        question={`Skip every event that ${name} has not handled?`}
                        after={list.refresh}
                      >
                        <SkipForward /> Latest
                      </Action>
                    </>
                  ),
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
