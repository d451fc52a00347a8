import type { Mailbox, MailboxStore, Message } from "../../store/mailboxes.ts";
import { callIdOf, callPrefix } from "../async-calls.ts";
import { unknown } from "./admin.ts";
import { isIdStart, maxShownIds, severalIds } from "./id-start.ts";

/** The call with this id, or the only one whose id starts so. */
export async function findCall(store: MailboxStore, id: string): Promise<{ call: Mailbox; message: Message }> {
  const [whole] = await store.get([callPrefix + id]);
  const [call, ...others] = whole ? [whole] : await startingWith(store, id);
  if (call && others.length > 0) throw severalIds(id, [call, ...others].map(callIdOf));
  const [[message] = []] = call ? await store.read([{ log: call.name, after: 0, through: 1 }], 1) : [];
  if (!call || !message) throw unknown("async call", id, []);
  return { call, message };
}

/** Ids start with the time, so finished calls, which the list hides, count only where no other matches. */
async function startingWith(store: MailboxStore, start: string): Promise<Mailbox[]> {
  if (!isIdStart(start)) return [];
  const list = (status: Mailbox["status"]): Promise<Mailbox[]> =>
    store.list({ prefix: callPrefix + start, status, limit: maxShownIds + 1 });
  const unfinished = (await Promise.all([list("failed"), list("open")])).flat();
  return unfinished.length > 0 ? unfinished : list("done");
}
