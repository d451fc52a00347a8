import type { Listing, Mailbox, MailboxStore } from "../store/mailboxes.ts";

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
