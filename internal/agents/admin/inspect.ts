import type { MessageInitShape } from "@bufbuild/protobuf";
import { refKey } from "../../../schema/model.ts";
import type { AgentInfoSchema } from "../../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { pageSize, timeText } from "../../durable/admin/admin.ts";
import { readAll, readerOf } from "../../durable/listing.ts";
import type { Entry } from "../../sdk/agents/protocol.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { agentName, agentPrefix, parseAgentName } from "../keys.ts";
import { awaited, journalName, progressOf } from "../progress.ts";
import { recordOf, resultPrefix } from "../results.ts";
import { ticketOf } from "../ticket.ts";
import { webhookOf, webhookPrefix } from "../webhook-record.ts";
import { type Admin, findAgent, type Named, type Reply, refOf } from "./admin.ts";

const shown = 100;

export async function listAgents(
  admin: Admin,
  request: { agent?: string; limit: number; after?: string },
): Reply<"listAgents"> {
  const limit = pageSize(request.limit);
  const agent = request.agent === undefined ? undefined : refOf(admin, request.agent);
  const prefix = agent ? agentName(agent, "") : agentPrefix;
  const after = agentPrefix + (request.after ?? "");
  const found = await admin.parts.store.list({
    prefix,
    after: after.startsWith(prefix) ? after : prefix,
    limit: limit + 1,
  });
  // Says so if the name is misspelt.
  if (found.length === 0 && agent) admin.invoker.agent(agent);
  return { agents: found.slice(0, limit).map((mailbox) => infoOf(admin, mailbox)), more: found.length > limit };
}

export async function getAgent(admin: Admin, named: Named): Reply<"getAgent"> {
  const { store } = admin.parts;
  const mailbox = await findAgent(admin, named);
  const { agent } = parseAgentName(mailbox.name);
  const { begun } = progressOf(mailbox);
  const info = infoOf(admin, mailbox);
  const read = readerOf(store);
  const messages = await readAll(read, mailbox.name, mailbox.cursor, mailbox.cursor + shown);
  const tickets = messages.map((message) => ({ ...ticketOf(agent, message), at: message.at }));
  const records = await store.get(tickets.map(({ id }) => resultPrefix + id));
  const ended = new Set(records.filter((record) => recordOf(record)?.result).map(({ name }) => name));
  const journal = begun ? await readAll(read, journalName(begun.id)) : [];
  const entries = journal.map(({ body }): Entry => JSON.parse(body));
  const webhooks = await openWebhooks(admin, entries);

  const invocations = tickets.map(({ id, method, args, requestId, at }, place) => ({
    id,
    method,
    args,
    requestId,
    createdAt: timeText(at),
    status: ended.has(resultPrefix + id) ? "cancelled" : place === 0 ? info.status : "pending",
    ...(id === begun?.id && {
      deployment: begun.deployment,
      journal: entries.slice(-shown).map(({ what }) => what),
      waitingFor: info.status === "suspended" ? begun.waitingFor?.map(awaited) : [],
      until: info.status === "suspended" && mailbox.dueAt !== null ? timeText(mailbox.dueAt) : undefined,
      webhooks,
      error: info.status === "running" ? undefined : begun.stalled?.error,
    }),
  }));
  return { agent: info, state: mailbox.state ?? undefined, invocations };
}

/** Only the journal has their URLs. */
async function openWebhooks({ parts }: Admin, entries: Entry[]): Promise<string[]> {
  const made = entries.flatMap(({ what, value }) =>
    what === "create webhook" && value ? (value as { webhook: string; url: string }) : [],
  );
  const records = await parts.store.get(made.map(({ webhook }) => webhookPrefix + webhook));
  const open = new Set(records.filter((record) => !webhookOf(record)?.digest).map(({ name }) => name));
  return made.filter(({ webhook }) => open.has(webhookPrefix + webhook)).map(({ url }) => url);
}

function infoOf(admin: Admin, mailbox: Mailbox): MessageInitShape<typeof AgentInfoSchema> & { status: string } {
  const { agent, key } = parseAgentName(mailbox.name);
  const pending = mailbox.head - mailbox.cursor;
  return {
    agent: refKey(agent),
    key,
    status: statusOf(admin, mailbox),
    pending,
    updatedAt: timeText(mailbox.updatedAt),
  };
}

function statusOf({ parts }: Admin, mailbox: Mailbox): string {
  if (mailbox.cursor === mailbox.head) return "idle";
  if (mailbox.owner !== null) return "running";
  const isDue = mailbox.dueAt !== null && mailbox.dueAt <= parts.now();
  const { begun } = progressOf(mailbox);
  return begun?.waitingFor && !begun.stalled && !isDue ? "suspended" : "pending";
}
