import type { FtlError } from "../../schema/errors.ts";
import type { Ref } from "../../schema/model.ts";
import { BusyMap } from "../base/busy-map.ts";
import type { HostedQueue } from "../durable/dispatch/queue.ts";
import type { Attempts } from "./attempts.ts";
import { breakCycle } from "./cycles.ts";
import { enqueue } from "./enqueue.ts";
import { agentQueue } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { type Residence, Resident } from "./resident.ts";
import type { Ticket } from "./ticket.ts";

/** How many agents of one class a node has at once. Idle ones take no more than half of that. */
const capacity = 4096;
const maxIdleStateBytes = 64 * 2 ** 20;

/** The agents that this node has claimed, and the way into any agent's line. */
export class Residents {
  readonly #parts: Parts;
  readonly #residence: Residence;
  readonly #residents = new BusyMap<string, Resident>();

  constructor(parts: Parts, attempts: Attempts, lingerMs: number) {
    this.#parts = parts;
    const hasRoom = (stateLength: number): boolean =>
      this.#residents.size <= capacity / 2 && stateLength * this.#residents.size <= maxIdleStateBytes;
    this.#residence = { parts, attempts, lingerMs: (stateLength) => (hasRoom(stateLength) ? lingerMs : 0) };
  }

  queue(agent: Ref): HostedQueue {
    return {
      name: agentQueue(agent),
      capacity,
      host: async (claimed, tenure) => {
        const resident = new Resident(this.#residence, agent, claimed, tenure);
        this.#residents.set(claimed.name, resident);
        const unwatch = this.#parts.hints.watch(claimed.name, (changed) => resident.notice(changed));
        try {
          return await resident.serve();
        } finally {
          unwatch();
          this.#residents.delete(claimed.name);
          for (const { ticket } of resident.line) void this.#store(ticket);
        }
      },
    };
  }

  /** For a call whose waiter is in place. It is that waiter who hears of any failure. */
  submit(ticket: Ticket): void {
    // An agent's wait for another must be on record, or a cycle would go unseen.
    const resident = ticket.holder ? undefined : this.#residents.get(ticket.name);
    if (resident) resident.offer(ticket);
    else void this.#store(ticket);
  }

  evictAll(): void {
    for (const resident of this.#residents.values()) resident.evict();
  }

  async #store(ticket: Ticket): Promise<void> {
    const { commit, hints, waiters } = this.#parts;
    try {
      waiters.watch(ticket.id);
      const { earlier, mayDeadlock } = await commit(enqueue(hints, ticket));
      if (earlier) await waiters.offer(ticket.id, earlier);
      if (mayDeadlock) await breakCycle(this.#parts, ticket);
    } catch (error) {
      waiters.fail(ticket.id, error as FtlError);
    }
  }
}
