import type { Draft } from "./dispatch/draft.ts";
import type { Change } from "./dispatch/group-commit.ts";

/** The state of `lease/<key>` and `quota/<name>` is a list of these. They have no messages. */
interface Slot {
  /** The holder. A rate's slots have none: they only run out. */
  id?: string;
  /** The verb that took a lease. */
  by?: string;
  count: number;
  /** By the clock that all nodes share. */
  until: number;
}

export interface SlotRequest {
  name: string;
  id?: string;
  by?: string;
  limit: number;
  ttlMs: number;
}

/** A rate's period is kept as at most this many slots, whatever its limit. */
const slotsPerPeriod = 50;
/** Covers the difference between the shared clock and that of the node that prunes. */
const pruneMarginMs = 3_600_000;

/** Gives 0 if it took a slot, and otherwise the milliseconds until one runs out. */
export function takeSlot(request: SlotRequest): Change<number> {
  return editSlots(request.name, taking(request));
}

/** Gives nothing if it took the only slot, and otherwise the slot that is in its way. */
export function takeOnlySlot(request: SlotRequest): Change<Slot | undefined> {
  return editSlots(request.name, (slots, now) => (taking(request)(slots, now) ? slots[0] : undefined));
}

function taking({ id, by, limit, ttlMs }: SlotRequest): (slots: Slot[], now: number) => number {
  return (slots, now) => {
    // A replayed agent takes back its own.
    const own = slots.findIndex((slot) => id !== undefined && slot.id === id);
    if (own !== -1) slots.splice(own, 1);
    if (slots.reduce((sum, slot) => sum + slot.count, 0) >= limit) {
      return slots.reduce((soonest, slot) => Math.min(soonest, slot.until - now), Number.POSITIVE_INFINITY);
    }
    const until = now + ttlMs;
    const last = slots.at(-1);
    const step = (time: number): number => Math.floor((time * slotsPerPeriod) / ttlMs);
    // A joined slot lasts as long as its latest member, so no period ever holds more than the limit.
    if (id === undefined && last && last.id === undefined && step(last.until) === step(until)) {
      last.count++;
      last.until = Math.max(last.until, until);
    } else slots.push({ id, by, count: 1, until });
    return 0;
  };
}

/** Gives false if the slot has run out. */
export function renewSlot({ name, id, ttlMs }: SlotRequest): Change<boolean> {
  return editSlots(name, (slots, now) => {
    const slot = slots.find((candidate) => candidate.id === id);
    if (slot) slot.until = now + ttlMs;
    return slot !== undefined;
  });
}

export function freeSlot({ name, id }: SlotRequest): Change {
  return editSlots(name, (slots) => {
    const index = slots.findIndex((slot) => slot.id === id);
    if (index !== -1) slots.splice(index, 1);
  });
}

function editSlots<T>(name: string, edit: (slots: Slot[], now: number) => T): Change<T> {
  return {
    names: [name],
    apply(draft: Draft): T {
      const { now, sharedNow } = draft;
      const mailbox = draft.get(name) ?? draft.create(name, "slots/", { status: "done" });
      const slots = (JSON.parse(mailbox.state ?? "[]") as Slot[]).filter((slot) => slot.until > sharedNow);
      const result = edit(slots, sharedNow);
      const state = JSON.stringify(slots);
      if (state !== mailbox.state) {
        mailbox.state = state;
        mailbox.expiresAt =
          now + slots.reduce((most, slot) => Math.max(most, slot.until - sharedNow), 0) + pruneMarginMs;
      }
      return result;
    },
  };
}
