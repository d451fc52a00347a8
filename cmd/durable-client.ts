import type { Client } from "@connectrpc/connect";
import {
  type AsyncCallInfo,
  DurableService,
  type FsmInstanceInfo,
} from "../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Args, Context } from "./command.ts";
import { connectNode, type endpointArgs } from "./connection.ts";
import { UsageError } from "./flags.ts";

export type DurableClient = Client<typeof DurableService>;
type Pager<Row> = (limit: number, last: Row | undefined) => Promise<{ rows: Row[]; more: boolean }>;

export const limitArgs = {
  limit: { type: "string", value: "N", default: "100", description: "List at most this many" },
} as const satisfies Args;

export const callArgs = {
  id: { type: "positional", description: "Its id from ftl async list, or enough of the end or start to tell it apart" },
} as const satisfies Args;

export const subscriptionArgs = {
  subscription: { type: "positional", description: "The subscription, as MODULE.SUBSCRIPTION or SUBSCRIPTION" },
  topic: { type: "string", value: "TOPIC", description: "Which of its rows in ftl pubsub list, if it has several" },
} as const satisfies Args;

export const instanceArgs = {
  fsm: { type: "positional", description: "The machine, as MODULE.FSM or FSM" },
  key: { type: "positional", description: "The instance's key" },
} as const satisfies Args;

export async function durableClient(context: Context<typeof endpointArgs>): Promise<DurableClient> {
  return (await connectNode(context)).client(DurableService);
}

/** Fetches pages until it has `--limit` rows, and says so if there are more. */
export async function listUpTo<Row>({ args, out }: Context<typeof limitArgs>, page: Pager<Row>): Promise<Row[]> {
  if (!/^[1-9]\d{0,8}$/.test(args.limit))
    throw new UsageError(`--limit is "${args.limit}", and must be a number from 1`);
  const limit = Number(args.limit);
  const { rows, more } = await fetchPages(page, limit);
  if (more) out.note(`Showing the first ${limit}; raise --limit for more`);
  return rows;
}

export async function fetchPages<Row>(page: Pager<Row>, limit: number = 2 ** 31 - 1): ReturnType<Pager<Row>> {
  const all: Row[] = [];
  for (;;) {
    const { rows, more } = await page(limit - all.length, all.at(-1));
    all.push(...rows);
    if (!more || all.length >= limit) return { rows: all, more };
  }
}

export function callPages(client: DurableClient, filter: string): Pager<AsyncCallInfo> {
  return async (limit, last) => {
    const { calls, more } = await client.listAsyncCalls({ filter, limit, after: last?.id });
    return { rows: calls, more };
  };
}

export function instancePages(client: DurableClient, only: { fsm?: string; status?: string }): Pager<FsmInstanceInfo> {
  return async (limit, last) => {
    const after = last && `${last.fsm}/${last.key}`;
    const { instances, more } = await client.listFsmInstances({ ...only, limit, after });
    return { rows: instances, more };
  };
}

/** A message without its protobuf marker, as `--json` prints it. */
export function plain<Message extends { $typeName: string }>({
  $typeName: _,
  ...fields
}: Message): Omit<Message, "$typeName"> {
  return fields;
}
