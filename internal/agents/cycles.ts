import type { Mailbox } from "../store/mailboxes.ts";
import { withdraw } from "./ending.ts";
import { agentLabel } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { progressOf } from "./progress.ts";
import type { Ticket } from "./ticket.ts";

/**
 * Fails a call whose agent is waiting, by whatever way, for the agent that made it. Each call records its wait before
 * it looks, so of two that close a cycle at the same moment at least one sees it.
 */
export async function breakCycle(parts: Parts, ticket: Ticket): Promise<void> {
  const cycle = await findCycle(parts, ticket);
  if (!cycle) return;
  const message = `these agents would wait for each other: ${cycle.map(agentLabel).join(" -> ")}; use trigger for one of the calls`;
  await parts.commit(withdraw(parts, ticket, { ok: false, error: { code: "failed_precondition", message } }));
}

async function findCycle({ store }: Parts, { id, name, holder }: Ticket): Promise<string[] | undefined> {
  if (!holder) return undefined;
  const known = new Set([holder.agent, name]);
  for (;;) {
    // All of them again, in one read: waits seen at different moments could add up to a cycle that never was.
    const mailboxes = new Map((await store.get([...known])).map((mailbox) => [mailbox.name, mailbox]));
    if (!progressOf(mailboxes.get(holder.agent)).begun?.awaits[id]) return undefined;
    const paths = pathsFrom(name, mailboxes);
    const back = paths.get(holder.agent);
    if (back) return [holder.agent, ...back];
    const size = known.size;
    for (const reached of paths.keys()) known.add(reached);
    if (known.size === size) return undefined;
  }
}

/** The shortest chain of waits to each agent that `start` waits for. */
function pathsFrom(start: string, mailboxes: Map<string, Mailbox>): Map<string, string[]> {
  const paths = new Map([[start, [start]]]);
  for (const [name, path] of paths) {
    for (const next of Object.values(progressOf(mailboxes.get(name)).begun?.awaits ?? {})) {
      if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return paths;
}
