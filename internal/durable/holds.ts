import { formatDuration } from "../../schema/duration.ts";
import { FtlError } from "../../schema/errors.ts";
import type { Grant } from "../sdk/durable/protocol.ts";
import type { Quota } from "./catalog.ts";
import type { Commit } from "./dispatch/group-commit.ts";
import { freeSlot, renewSlot, type SlotRequest, takeOnlySlot, takeSlot } from "./slots.ts";

/** A runner, and the id that it gave to what it wants to hold. */
interface Holder {
  id: string;
  runnerGone: AbortSignal;
}

interface Hold {
  slot: SlotRequest;
  /** Stops watching the runner. */
  forget(): void;
}

/** The callers on this node that wait for one quota. Only the first asks the store. */
interface Line {
  last: Promise<unknown>;
  nudge?(): void;
}

const quotaTtlMs = 8000;
/** A slot that is freed on another node is noticed within this time. */
const recheckMs = 100;

/** The leases and quota slots of this node's runners. A runner renews them; one that exits loses them at once. */
export class Holds {
  readonly #commit: Commit;
  readonly #holds = new Map<string, Hold>();
  readonly #lines = new Map<string, Line>();

  constructor(commit: Commit) {
    this.#commit = commit;
  }

  async lease(holder: Holder & { by: string }, key: string, ttlMs: number): Promise<void> {
    const slot = { name: `lease/${key}`, id: holder.id, by: holder.by, limit: 1, ttlMs };
    await this.#acquire(holder, slot, async () => {
      const other = await this.#commit(takeOnlySlot(slot));
      if (!other) return;
      throw new FtlError("aborted", `the lease ${JSON.stringify(key)} is taken${other.by ? ` by ${other.by}` : ""}`);
    });
  }

  async quota(holder: Holder, name: string, { limit, perMs, onLimit }: Quota): Promise<Grant | undefined> {
    const id = perMs === undefined ? holder.id : undefined;
    const slot = { name: `quota/${name}`, id, limit, ttlMs: perMs ?? quotaTtlMs };
    const arrived = performance.now();
    const waitedMs = await this.#acquire(holder, slot, async () => {
      if (!this.#lines.has(slot.name) && (await this.#commit(takeSlot(slot))) === 0) return 0;
      if (onLimit === "throttle") return (await this.#waitInLine(holder.id, slot)) - arrived;
      const allowance = perMs === undefined ? "at once" : `per ${formatDuration(perMs)}`;
      throw new FtlError("resource_exhausted", `the quota ${name} is used up: it allows ${limit} ${allowance}`);
    });
    if (perMs === undefined) return { ttlMs: quotaTtlMs, waitedMs };
    await this.release(holder.id);
    return undefined;
  }

  /** Gives false if the hold is lost. */
  async renew(id: string): Promise<boolean> {
    const hold = this.#holds.get(id);
    return hold !== undefined && this.#commit(renewSlot(hold.slot));
  }

  /** Also calls off a wait. */
  async release(id: string): Promise<void> {
    const hold = this.#holds.get(id);
    if (!hold) return;
    this.#holds.delete(id);
    hold.forget();
    if (hold.slot.id === undefined) return;
    // Commits keep their order, so this also undoes a take that is under way. If it fails, the slot runs out.
    await this.#commit(freeSlot(hold.slot)).catch(() => {});
    this.#lines.get(hold.slot.name)?.nudge?.();
  }

  async #acquire<T>({ id, runnerGone }: Holder, slot: SlotRequest, take: () => Promise<T>): Promise<T> {
    if (runnerGone.aborted) throw new FtlError("canceled", "the runner has exited");
    const release = (): void => void this.release(id);
    const forget = (): void => runnerGone.removeEventListener("abort", release);
    runnerGone.addEventListener("abort", release);
    this.#holds.set(id, { slot, forget });
    try {
      return await take();
    } catch (error) {
      this.#holds.delete(id);
      forget();
      throw error;
    }
  }

  /** Gives the time at which it asked for the slot that it got. */
  async #waitInLine(id: string, slot: SlotRequest): Promise<number> {
    const line: Line = this.#lines.get(slot.name) ?? { last: Promise.resolve() };
    this.#lines.set(slot.name, line);
    const served = line.last.then(async () => {
      while (this.#holds.has(id)) {
        const asked = performance.now();
        const waitMs = await this.#commit(takeSlot(slot));
        if (waitMs === 0) return asked;
        await new Promise<void>((resolve) => {
          line.nudge = resolve;
          setTimeout(resolve, Math.min(waitMs, recheckMs));
        });
      }
      throw new FtlError("canceled", "the wait for the quota was called off");
    });
    const last = served.catch(() => {});
    line.last = last;
    await last;
    if (line.last === last) this.#lines.delete(slot.name);
    return served;
  }
}
