import type { Listing, Mailbox, MailboxStore, Message } from "../store/mailboxes.ts";
import type { Read } from "./dispatch/inbox.ts";

const pageSize = 1000;

/** Every mailbox whose name starts with `prefix`, a page at a time. */
export async function listAll(store: MailboxStore, prefix: Listing["prefix"]): Promise<Mailbox[]> {
  const found: Mailbox[] = [];
  for (;;) {
    const page = await store.list({ prefix, after: found.at(-1)?.name, limit: pageSize });
    found.push(...page);
    if (page.length < pageSize) return found;
  }
}

export function readerOf(store: MailboxStore): Read {
  return async (range) => (await store.read([range], 2 ** 20))[0] ?? [];
}

/** Every message of a log that is numbered above `after`, up to `through`. */
export async function readAll(
  read: Read,
  log: string,
  after = 0,
  through = Number.MAX_SAFE_INTEGER,
): Promise<Message[]> {
  const found: Message[] = [];
  for (let at = after; at < through; ) {
    const page = await read({ log, after: at, through: Math.min(through, at + pageSize) });
    found.push(...page);
    at = page.at(-1)?.seq ?? through;
  }
  return found;
}
