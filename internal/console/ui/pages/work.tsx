import { CircleCheck, RotateCw, X } from "lucide-react";
import type { AsyncCallInfo } from "../../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { useCluster } from "../data/cluster.ts";
import { href, type Place } from "../data/place.ts";
import { usePoll } from "../data/use-poll.ts";
import { Action } from "../parts/action.tsx";
import { Code } from "../parts/code.tsx";
import { Tabs } from "../parts/filters.tsx";
import { Status, TraceLink, When } from "../parts/labels.tsx";
import { Listing, statusColumn } from "../parts/listing.tsx";
import { Card, Empty, Facts, Loaded, Page } from "../parts/page.tsx";

const settled = ["succeeded", "caught", "cancelled", "retried"];

export function WorkPage({ place }: { place: Place }) {
  const { api } = useCluster();
  const { show: filter = "failed", after } = place.query;
  const [chosen] = place.parts;
  const list = usePoll(() => api.durable.listAsyncCalls({ filter, after, limit: 50 }), [filter, after], 1000);

  const steering = ({ id, verb, status }: AsyncCallInfo) =>
    !settled.includes(status) && (
      <>
        <Action run={() => api.durable.retryAsyncCall({ id }).then(() => `Trying ${verb} again`)} after={list.refresh}>
          <RotateCw /> Retry
        </Action>
        <Action
          run={() => api.durable.cancelAsyncCall({ id }).then(() => `Cancelled ${verb}`)}
          question={`Give up this call of ${verb} for good?`}
          after={list.refresh}
        >
          <X /> Cancel
        </Action>
      </>
    );

  return (
    <Page
      title={filter === "failed" ? "Failed work" : "Async calls"}
      about="Events, calls, transitions and ticks that ran out of retries wait here until you settle them"
      actions={
        <Tabs
          place={place}
          name="show"
          options={[
            ["", "Failed"],
            ["unfinished", "Unfinished"],
            ["all", "All"],
          ]}
        />
      }
    >
      {chosen && <Details key={chosen} id={chosen} />}
      <Listing
        from={list}
        rowsOf={({ calls }) => calls}
        nextOf={({ calls, more }) => more && calls.at(-1)?.id}
        keyOf={({ id }) => id}
        selected={chosen}
        hrefOf={({ id }) => href(["work", id], place.query)}
        empty={
          <Empty icon={CircleCheck} title={filter === "failed" ? "Nothing has failed" : "There are no async calls"}>
            Work that fails for good is never dropped. It shows here, to retry or cancel.
          </Empty>
        }
        columns={[
          { title: "Verb", look: "name", cell: ({ verb }) => verb },
          { title: "From", look: "dim", cell: ({ origin }) => origin },
          statusColumn,
          { title: "Failures", look: "number", cell: ({ failures }) => failures },
          { title: "Created", look: "dim", cell: ({ createdAt }) => <When at={createdAt} /> },
          { title: "Settle", look: "actions", cell: steering },
        ]}
      />
    </Page>
  );
}

function Details({ id }: { id: string }) {
  const { api } = useCluster();
  const details = usePoll(() => api.durable.getAsyncCall({ id }), id, 1000);
  return (
    <Loaded from={details}>
      {({ call, request, requestId }) =>
        call && (
          <div className="pair short">
            <Card title={call.verb}>
              <Facts
                of={{
                  status: <Status of={call.status} />,
                  error: call.error,
                  from: call.origin,
                  due: call.dueAt && <When at={call.dueAt} />,
                  callback: call.callback,
                  trace: <TraceLink id={requestId} />,
                  id,
                }}
              />
            </Card>
            <Card title="Request">
              <Code>{request}</Code>
            </Card>
          </div>
        )
      }
    </Loaded>
  );
}
