import type { ReactNode } from "react";
import type { Span } from "../../../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { attemptText, elapsedText } from "../../../timeline/span-tree.ts";
import { href } from "../data/place.ts";
import { clockTime, visible } from "../data/wording.ts";
import { ErrorText, Kind, Status } from "./labels.tsx";
import { Table } from "./table.tsx";

export function titleOf({ kind, name, attributes }: Span): string {
  return visible(kind === "ingress" ? `${attributes.method} ${attributes.path}` : name);
}

export function Outcome({ span: { status, error } }: { span: Span }) {
  return <Status of={String(status ?? error?.code ?? "ok")} failed />;
}

export function Attempt({ span }: { span: Span }) {
  const text = attemptText(span);
  return text && <span className="attempt">{text}</span>;
}

export function SpanTable({ spans, empty }: { spans: Span[]; empty: ReactNode }) {
  const longest = Math.max(1, ...spans.map(({ durationMs }) => durationMs));
  return (
    <Table
      rows={spans.toSorted((a, b) => b.start - a.start)}
      keyOf={({ traceId, spanId }) => traceId + spanId}
      hrefOf={({ traceId, spanId }) => href(["traces", traceId], { span: spanId })}
      empty={empty}
      columns={[
        { title: "Time", look: "dim", cell: ({ start }) => <span className="mono">{clockTime(start)}</span> },
        { title: "Kind", cell: ({ kind }) => <Kind of={kind} /> },
        {
          title: "Name",
          look: "main",
          cell: (span) => (
            <>
              <span className="name">{titleOf(span)}</span> <Attempt span={span} />
              <ErrorText>{span.error?.message}</ErrorText>
            </>
          ),
        },
        { title: "Outcome", cell: (span) => <Outcome span={span} /> },
        {
          title: "Duration",
          look: "number",
          cell: ({ durationMs }) => (
            <>
              {elapsedText(durationMs)}
              <span className="meter">
                <span style={{ width: `${(durationMs / longest) * 100}%` }} />
              </span>
            </>
          ),
        },
      ]}
    />
  );
}
