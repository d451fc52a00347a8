import { type Ref, refKey } from "../../schema/model.ts";
import type { Letter } from "../durable/dispatch/draft.ts";
import { letterOf } from "../durable/letters.ts";
import type { Holder } from "../router/call.ts";
import type { Envelope } from "../sdk/envelope.ts";
import type { Message } from "../store/mailboxes.ts";

/** The body of a message in an agent's mailbox. A stored format. */
interface Invocation {
  id: string;
  key: string;
  method: string;
  /** A JSON object by parameter name. */
  args: string;
  /** Who learns the result. `call`: a caller that waits. `start`: one that polls. `trigger`: nobody. */
  mode: "call" | "start" | "trigger";
  /** Its result is kept for the whole retention, because somebody may ask for it later. */
  keep?: true;
  holder?: Holder;
}

/** An invocation, with where it goes and what it keeps of the request that caused it. */
export interface Ticket extends Invocation {
  agent: Ref;
  /** The agent's mailbox. */
  name: string;
  requestId: string;
  envelope: Envelope | undefined;
}

export function methodRef({ agent, method }: Pick<Ticket, "agent" | "method">): Ref {
  return { module: agent.module, name: `${agent.name}.${method}` };
}

export function letterFor(ticket: Ticket): Letter & { verb: string } {
  const { id, key, method, args, mode, keep, holder, requestId, envelope } = ticket;
  const body = JSON.stringify({ id, key, method, args, mode, keep, holder } satisfies Invocation);
  return { ...letterOf("the invocation", { body, requestId, envelope }), verb: refKey(methodRef(ticket)) };
}

export function ticketOf(agent: Ref, { log, body, requestId, envelope }: Message): Ticket {
  const invocation: Invocation = JSON.parse(body);
  return { ...invocation, agent, name: log, requestId, envelope: envelope === null ? undefined : JSON.parse(envelope) };
}
