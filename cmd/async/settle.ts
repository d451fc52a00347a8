import { fullName } from "../../internal/durable/admin/admin.ts";
import type { Args, Context } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { steerEach } from "../durable-bulk.ts";
import { callArgs, callPages, durableClient, fetchPages } from "../durable-client.ts";
import { UsageError } from "../flags.ts";

export const settleArgs = {
  id: { ...callArgs.id, optional: true },
  all: { type: "boolean", description: "Everything on the failed list, in place of an id" },
  verb: { type: "string", value: "VERB", description: "With --all, only the failed work of this verb" },
  ...endpointArgs,
} as const satisfies Args;

interface Settlement {
  method: "retryAsyncCall" | "cancelAsyncCall";
  /** The first word of the report. */
  done: string;
  /** What to ask before doing it to many. */
  question?(count: number): string;
}

export async function settle(
  context: Context<typeof settleArgs>,
  { method, done, question }: Settlement,
): Promise<void> {
  const { args, out } = context;
  if (args.all === (args.id !== undefined)) throw new UsageError("say which work", "pass either an id or --all");
  if (!args.all && args.verb !== undefined) throw new UsageError("--verb goes with --all");
  const client = await durableClient(context);
  if (args.id !== undefined) {
    const { id } = await client[method]({ id: args.id });
    return out.done(`${done} ${id}`, { id });
  }
  // The whole list first, so that work which fails again is not met twice.
  const { rows } = await fetchPages(callPages(client, "failed"));
  if (rows.length === 0) return out.done("Nothing has failed", { ids: [] });
  const verbs = rows.map((row) => row.verb);
  const verb = args.verb === undefined ? undefined : fullName("failed work of the verb", args.verb, verbs);
  const ids = rows.filter((row) => verb === undefined || row.verb === verb).map((row) => row.id);
  if (question) await out.confirm(question(ids.length));
  await steerEach(ids, (id) => client[method]({ id }));
  out.done(`${done} ${ids.length} failed call(s)`, { ids });
}
