import type { HandlerContext } from "@connectrpc/connect";
import { FtlError } from "../../../schema/errors.ts";
import { readAll, readerOf } from "../../durable/listing.ts";
import type { Outcome } from "../../router/call.ts";
import { givenParams, readArguments, writeArguments } from "../../sdk/agents/arguments.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import { advance, belongings, report, withdraw } from "../ending.ts";
import { agentLabel, parseAgentName } from "../keys.ts";
import type { Parts } from "../parts.ts";
import { progressOf } from "../progress.ts";
import { recordOf, resultOf, resultPrefix } from "../results.ts";
import { ticketOf } from "../ticket.ts";
import { type Admin, codecsOf, findAgent, identityOf, type Named, type Reply, refOf } from "./admin.ts";

/** So that an empty shell variable or a stray character names nothing. */
const minIdPart = 4;

const cancelled: Outcome = { ok: false, error: { code: "canceled", message: "the invocation was cancelled" } };

export async function callAgent(
  admin: Admin,
  asked: Named & { method: string; args: string; trigger: boolean; idempotencyKey?: string },
  { responseHeader }: HandlerContext,
): Reply<"callAgent"> {
  const { invoker } = admin;
  const { method } = asked;
  const agent = refOf(admin, asked.agent);
  const codecs = codecsOf(admin);
  const given = givenParams(codecs, invoker.method(agent, method).params);
  const args = writeArguments(codecs, given, readArguments(codecs, given, asked.args));
  const requestId = crypto.randomUUID();
  const request = {
    agent,
    method,
    identity: identityOf(admin, asked),
    args,
    requestId,
    envelope: undefined,
    idempotencyKey: asked.idempotencyKey || undefined,
  };
  if (asked.trigger) return { id: await invoker.send(request, "trigger"), requestId };
  const { body, error } = resultOf(await invoker.call(request));
  // An error has no field for it.
  responseHeader.set("Ftl-Request-Id", requestId);
  if (error) throw new FtlError(error.code, error.message);
  return { result: body, requestId };
}

export async function cancelInvocations(
  admin: Admin,
  asked: Named & { id?: string; all: boolean },
): Reply<"cancelInvocations"> {
  const { parts } = admin;
  const mailbox = await findAgent(admin, asked);
  const { name, cursor, head } = mailbox;
  const { agent } = parseAgentName(name);
  const messages = await readAll(readerOf(parts.store), name, cursor, asked.all || asked.id ? head : cursor + 1);
  const { id: part } = asked;
  const idOf = (message: Message): string => ticketOf(agent, message).id;
  const isNamed = (id: string): boolean =>
    part === undefined || (part.length >= minIdPart && (id.startsWith(part) || id.endsWith(part)));
  const chosen = messages.filter((message) => isNamed(idOf(message)));
  const named = new Set(chosen.map(idOf));
  if (part !== undefined && named.size > 1) {
    throw new FtlError("invalid_argument", `${part} is the start or end of ${named.size} ids; give more of it`);
  }
  // From the back, so that none starts because the one before it has gone.
  const ids = await Promise.all(chosen.toReversed().map((message) => cancel(parts, mailbox, message)));
  if (ids.some(Boolean)) return { ids: ids.flatMap((id) => id ?? []).reverse() };
  const which = asked.id === undefined ? "" : ` ${asked.id}`;
  throw new FtlError("not_found", `${agentLabel(name)} has no unfinished invocation${which}`);
}

export async function deleteAgent(admin: Admin, asked: Named): Reply<"deleteAgent"> {
  const { commit, hints, store, retentionMs } = admin.parts;
  const { name, cursor, head } = await findAgent(admin, asked);
  const { agent } = parseAgentName(name);
  const messages = await readAll(readerOf(store), name, cursor, head);
  const results = new Map(messages.map((message) => [message.seq, resultPrefix + ticketOf(agent, message).id]));
  return commit({
    names: [name, ...results.values()],
    apply(draft) {
      const mailbox = draft.get(name);
      if (!mailbox) return {};
      // Those that were cancelled, and are yet to be passed over, do not count.
      const withdrawn = [...results].flatMap(([seq, result]) => {
        const record = draft.get(result);
        return seq > mailbox.cursor && record && recordOf(record)?.result ? record : [];
      });
      const unfinished = mailbox.head - mailbox.cursor - withdrawn.length;
      if (unfinished > 0) {
        const hint = "end them first with ftl agent cancel --all";
        throw new FtlError(
          "failed_precondition",
          `${agentLabel(name)} has ${unfinished} unfinished invocation(s); ${hint}`,
        );
      }
      for (const record of withdrawn) record.expiresAt ??= draft.now + retentionMs;
      draft.remove(mailbox);
      hints.note(draft, name);
      return {};
    },
  });
}

/** Gives the invocation's id, unless it had ended. */
async function cancel(parts: Parts, seen: Mailbox, message: Message): Promise<string | undefined> {
  const ticket = ticketOf(parseAgentName(seen.name).agent, message);
  const withdrawing = withdraw(parts, ticket, cancelled);
  const reporting = report(parts, ticket, cancelled, true);
  const owned = belongings({ id: ticket.id, webhooks: progressOf(seen).begun?.webhooks ?? [] });
  const done = await parts.commit({
    names: [seen.name, ...(reporting.names ?? []), ...(message.seq === seen.cursor + 1 ? owned : owned.slice(0, 1))],
    apply(draft) {
      const mailbox = draft.get(seen.name);
      if (!mailbox || mailbox.cursor >= message.seq) return false;
      const { begun } = progressOf(mailbox);
      // Another invocation can be put first, under the number of one that has ended.
      if (mailbox.cursor === message.seq - 1 && begun && begun.id !== ticket.id) return false;
      if (mailbox.cursor < message.seq - 1) return withdrawing.apply(draft);
      if (belongings(begun).some((name) => !draft.get(name))) {
        throw new FtlError("aborted", "the invocation moved on while it was being cancelled; try again");
      }
      reporting.apply(draft);
      advance(parts, draft, mailbox);
      parts.hints.note(draft, seen.name);
      return true;
    },
  });
  return done ? ticket.id : undefined;
}
