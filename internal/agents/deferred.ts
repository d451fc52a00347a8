import { type Agent, type Ref, refKey } from "../../schema/model.ts";
import { callPrefix, callStateOf, closeCall } from "../durable/async-calls.ts";
import type { HostedQueue } from "../durable/dispatch/queue.ts";
import { enqueue } from "./enqueue.ts";
import { agentName } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { resultPrefix } from "./results.ts";
import { methodRef, type Ticket, ticketOf } from "./ticket.ts";

/**
 * An invocation that is scheduled, or has failed, is an async call, which `ftl async` shows and steers. When it falls
 * due, it joins its agent's line.
 */
export function deferredQueues(parts: Parts, agent: Ref, { methods, phantom }: Agent): HostedQueue[] {
  return methods.map(({ name: method }) => ({
    name: callPrefix + refKey(methodRef({ agent, method })),
    async host(claimed, { read }) {
      const [message] = await read({ log: claimed.name, after: 0, through: 1 });
      if (!message) throw new Error("its message is not in the store");
      const { id, key, ...rest } = ticketOf(agent, message);
      const name = agentName(agent, key, phantom && id);
      const ticket: Ticket = { ...rest, id, key, name, mode: "trigger", holder: undefined };
      const joining = enqueue(parts.hints, ticket);
      await parts.commit({
        ...joining,
        names: [claimed.name, resultPrefix + id, ...(joining.names ?? [])],
        apply(draft) {
          const call = draft.get(claimed.name);
          if (call?.owner !== claimed.owner || call.status !== "open") return;
          // The result of the failed try makes way for the next one.
          const earlier = draft.get(resultPrefix + id);
          if (earlier && ticket.keep) earlier.state = null;
          else if (earlier) draft.remove(earlier);
          joining.apply(draft);
          closeCall(call, { result: callStateOf(call).origin ? "retried" : "started" }, draft.now + parts.retentionMs);
        },
      });
      return undefined;
    },
  }));
}
