import { FtlError } from "../../../schema/errors.ts";
import type { Mailbox, MailboxStore, Message } from "../../store/mailboxes.ts";
import { callIdOf, callPrefix } from "../async-calls.ts";
import { pagesOf } from "../listing.ts";
import { unknown } from "./admin.ts";

const maxShownIds = 3;
/** Asks for a few characters, so that an empty shell variable or a stray one names nothing. A whole id has 36. */
const partOfId = /^[\da-f-]{4,35}$/;
/** Finished calls, which the list hides, count only where no other matches. */
const statusGroups: Mailbox["status"][][] = [["failed", "open"], ["done"]];

/** The call with this id, or the only one whose id starts or ends so. */
export async function findCall(store: MailboxStore, id: string): Promise<{ call: Mailbox; message: Message }> {
  const [whole] = await store.get([callPrefix + id]);
  const call = whole ?? (partOfId.test(id) ? await byPart(store, id) : undefined);
  const [[message] = []] = call ? await store.read([{ log: call.name, after: 0, through: 1 }], 1) : [];
  if (!call || !message) throw unknown("async call", id, []);
  return { call, message };
}

async function byPart(store: MailboxStore, part: string): Promise<Mailbox | undefined> {
  for (const statuses of statusGroups) {
    for (const [side, find] of [
      ["start", startingWith],
      ["end", endingWith],
    ] as const) {
      const found = (await Promise.all(statuses.map((status) => find(store, part, status)))).flat();
      if (found.length === 1) return found[0];
      if (found.length === 0) continue;
      const shown = found.slice(0, maxShownIds).map(callIdOf).join(", ");
      const more = found.length > maxShownIds ? " and more" : "";
      const advice = side === "start" ? "; ids start with the time, so give the last few characters instead" : "";
      throw new FtlError("invalid_argument", `${part} is the ${side} of several ids: ${shown}${more}${advice}`);
    }
  }
  return undefined;
}

function startingWith(store: MailboxStore, start: string, status: Mailbox["status"]): Promise<Mailbox[]> {
  return store.list({ prefix: callPrefix + start, status, limit: maxShownIds + 1 });
}

/** No index serves this, so it reads in pages, between which live work has the store. */
async function endingWith(store: MailboxStore, end: string, status: Mailbox["status"]): Promise<Mailbox[]> {
  const found: Mailbox[] = [];
  for await (const page of pagesOf(store, { prefix: callPrefix, status })) {
    found.push(...page.filter(({ name }) => name.endsWith(end)));
    if (found.length > maxShownIds) break;
  }
  return found;
}
