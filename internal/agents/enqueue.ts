import type { Draft } from "../durable/dispatch/draft.ts";
import type { Change } from "../durable/dispatch/group-commit.ts";
import type { Hints } from "./hints.ts";
import { agentQueue } from "./keys.ts";
import { editBegun } from "./progress.ts";
import { type ResultRecord, recordOf, resultPrefix, writeRecord } from "./results.ts";
import { letterFor, type Ticket } from "./ticket.ts";

interface Enqueued {
  /** Set if it was there already, and nothing was done. */
  earlier?: ResultRecord;
  /** It waits behind others for a caller that is an agent, so it may have closed a cycle. */
  mayDeadlock?: boolean;
}

/** Puts an invocation at the end of its agent's line. */
export function enqueue(hints: Hints, ticket: Ticket): Change<Enqueued> {
  const { id, name, keep, holder } = ticket;
  const letter = letterFor(ticket);
  return {
    names: [name, ...(keep ? [resultPrefix + id] : []), ...(holder ? [holder.agent] : [])],
    size: letter.body.length,
    apply(draft: Draft) {
      const earlier = keep && recordOf(draft.get(resultPrefix + id));
      if (earlier) return { earlier };
      if (keep) writeRecord(draft, ticket);
      const mailbox = draft.get(name) ?? draft.create(name, agentQueue(ticket.agent));
      const behindOthers = mailbox.cursor < mailbox.head;
      draft.enqueue(mailbox, letter);
      if (mailbox.owner !== null) hints.note(draft, name);
      const awaited =
        holder &&
        editBegun(draft.get(holder.agent), holder.invocation, ({ awaits }) => {
          awaits[id] = name;
        });
      return { mayDeadlock: awaited && behindOthers };
    },
  };
}
