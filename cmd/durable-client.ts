import type { Client } from "@connectrpc/connect";
import { DurableService } from "../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Args, Context } from "./command.ts";
import { connectNode, type endpointArgs } from "./connection.ts";
import { UsageError } from "./flags.ts";

export const limitArgs = {
  limit: { type: "string", value: "N", default: "100", description: "List at most this many" },
} as const satisfies Args;

export const callArgs = {
  id: { type: "positional", description: "Its id from ftl async list, or enough of the start to tell it apart" },
} as const satisfies Args;

export async function durableClient(context: Context<typeof endpointArgs>): Promise<Client<typeof DurableService>> {
  return (await connectNode(context)).client(DurableService);
}

/** Fetches pages until it has `--limit` rows, and says so if there are more. */
export async function listUpTo<Row>(
  { args, out }: Context<typeof limitArgs>,
  page: (limit: number, last: Row | undefined) => Promise<{ rows: Row[]; more: boolean }>,
): Promise<Row[]> {
  if (!/^[1-9]\d{0,8}$/.test(args.limit))
    throw new UsageError(`--limit is "${args.limit}", and must be a number from 1`);
  const limit = Number(args.limit);
  const all: Row[] = [];
  for (;;) {
    const { rows, more } = await page(limit - all.length, all.at(-1));
    all.push(...rows);
    if (!more) return all;
    if (all.length >= limit) {
      out.note(`Showing the first ${limit}; raise --limit for more`);
      return all;
    }
  }
}

/** A message without its protobuf marker, as `--json` prints it. */
export function plain<Message extends { $typeName: string }>({
  $typeName: _,
  ...fields
}: Message): Omit<Message, "$typeName"> {
  return fields;
}
