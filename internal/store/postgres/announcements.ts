import type { Sql } from "postgres";
import type { MailboxStore } from "../mailboxes.ts";

const channel = "ftl_mailboxes";
/** A payload must be under 8000 bytes. */
const maxPayloadBytes = 7000;
const listenRetryMs = 1000;

/** NOTIFY takes a lock that serialises commits, so it is sent after them, and one batch at a time. */
export function announcements(sql: Sql): Pick<MailboxStore, "announce" | "onAnnounce"> {
  const sender = crypto.randomUUID();
  const waiting = new Set<string>();
  let sending = false;

  async function send(): Promise<void> {
    sending = true;
    while (waiting.size > 0) {
      const payloads = payloadsOf(sender, waiting);
      waiting.clear();
      await sql`select pg_notify(${channel}, payload) from unnest(${payloads}::text[]) as payload`.catch(() => {});
    }
    sending = false;
  }

  function onAnnounce(listener: (name: string) => void): void {
    const hear = (payload: string): void => {
      const [from, ...names] = payload.split("\n");
      if (from !== sender) for (const name of names) listener(name);
    };
    // Once it has listened, the client listens again by itself after a lost connection.
    sql.listen(channel, hear).catch(() => setTimeout(onAnnounce, listenRetryMs, listener).unref());
  }

  return {
    announce(names) {
      for (const name of names) waiting.add(name);
      if (!sending) void send();
    },
    onAnnounce,
  };
}

function payloadsOf(sender: string, names: Iterable<string>): string[] {
  const payloads: string[] = [];
  let size = maxPayloadBytes;
  for (const name of names) {
    const bytes = Buffer.byteLength(name) + 1;
    if (size + bytes > maxPayloadBytes) {
      payloads.push(sender);
      size = 0;
    }
    payloads[payloads.length - 1] += `\n${name}`;
    size += bytes;
  }
  return payloads;
}
