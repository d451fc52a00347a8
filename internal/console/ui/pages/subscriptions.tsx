import { Radio, SkipBack, SkipForward } from "lucide-react";
import { useCluster } from "../data/cluster.ts";
import { href } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Empty, Page } from "../parts/page.tsx";

const example = `subscription(orders.placed, "mailing");

//ftl:subscribe mailing
export function mail(order: orders.Order): void {}`;

export function SubscriptionsPage() {
  const { api } = useCluster();
  const list = usePoll(() => api.durable.listSubscriptions({}), null, 1000);
  const reset = (subscription: string, topic: string, to: string) => async (): Promise<string> => {
    const { lag } = await api.durable.resetSubscription({ subscription, topic, to });
    return `Moved ${subscription}; its lag is ${lag}`;
  };
  return (
    <Page title="Subscriptions" about="Lag is how many events are published and not yet handled">
      <Listing
        from={list}
        rowsOf={({ subscriptions }) => subscriptions}
        keyOf={({ name, topic }) => `${name} ${topic}`}
        hrefOf={({ name }) => href(["timeline"], { kind: "subscription", q: name })}
        empty={<Empty icon={Radio} title="No module subscribes to a topic" code={example} />}
        columns={[
          { title: "Subscription", look: "name", cell: ({ name }) => name },
          { title: "Topic", cell: ({ topic }) => topic },
          statusColumn,
          { title: "Partitions", look: "number", cell: ({ partitions }) => partitions },
          {
            title: "Lag",
            look: "number",
            cell: ({ lag }) => <b className={lag > 0 ? "behind" : "dim"}>{lag.toLocaleString("en")}</b>,
          },
          {
            title: "Move to",
            look: "actions",
            cell: ({ name, topic }) => (
              <>
                <Action
                  run={reset(name, topic, "beginning")}
                  question={`Deliver every stored event to ${name} again?`}
                  after={list.refresh}
                >
                  <SkipBack /> Beginning
                </Action>
                <Action
                  run={reset(name, topic, "latest")}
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
    </Page>
  );
}
