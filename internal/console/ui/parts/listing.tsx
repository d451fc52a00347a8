import type { ReactNode } from "react";
import type { Polled } from "../data/use-poll.ts";
import { Pager } from "./filters.tsx";
import { ErrorText, Status } from "./labels.tsx";
import { Card, Loaded } from "./page.tsx";
import { type Column, Table, type TableProps } from "./table.tsx";

interface ListingProps<Reply, Row> extends Omit<TableProps<Row>, "rows"> {
  title?: ReactNode;
  actions?: ReactNode;
  from: Polled<Reply>;
  rowsOf(reply: Reply): Row[];
  /** For a list that is read a page at a time: where the next page begins, if there is one. */
  nextOf?(reply: Reply): string | false | undefined;
}

/** A card with a table of what the node last answered. */
export function Listing<Reply, Row>({ title, actions, from, rowsOf, nextOf, ...table }: ListingProps<Reply, Row>) {
  return (
    <Card title={title} actions={actions}>
      <Loaded from={from}>
        {(reply) => (
          <>
            <Table rows={rowsOf(reply)} {...table} />
            {nextOf && <Pager next={nextOf(reply)} />}
          </>
        )}
      </Loaded>
    </Card>
  );
}

export const statusColumn: Column<{ status: string; error?: string | undefined }> = {
  title: "Status",
  look: "main",
  cell: ({ status, error }) => (
    <>
      <Status of={status} />
      <ErrorText>{error}</ErrorText>
    </>
  ),
};
