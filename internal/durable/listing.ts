import type { Listing, Mailbox, MailboxStore, Message } from "../store/mailboxes.ts";
import type { Read } from "./dispatch/inbox.ts";

const pageSize = 1000;

/** Every mailbox whose name starts with `prefix`. */
export async function listAll(store: MailboxStore, prefix: Listing["prefix"]): Promise<Mailbox[]> {
  return (await Array.fromAsync(pagesOf(store, { prefix }))).flat();
}

export async function* pagesOf(
  store: MailboxStore,
  only: Pick<Listing, "prefix" | "status">,
): AsyncGenerator<Mailbox[]> {
  for (let after: string | undefined; ; ) {
    const page = await store.list({ ...only, after, limit: pageSize });
    yield page;
    if (page.length < pageSize) return;
    after = page.at(-1)?.name;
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
