import type { MailboxStore } from "../store/mailboxes.ts";
import type { RecordStore } from "../store/records.ts";
import type { Commit } from "./dispatch/group-commit.ts";
import { listAll } from "./listing.ts";
import { topicPrefix } from "./pubsub.ts";

interface Parts {
  store: MailboxStore;
  records: RecordStore;
  commit: Commit;
  now(): number;
  retentionMs: number;
  stopped: AbortSignal;
}

/** Small steps, because live work shares their commits. */
const mailboxesPerStep = 200;
const rowsPerStep = 2000;

/** Removes finished work that is past its retention, and expired records. Several nodes may do so at once. */
export async function prune(parts: Parts): Promise<void> {
  for (let more = true; more && !parts.stopped.aborted; ) more = await parts.records.prune(parts.now(), rowsPerStep);
  await pruneMailboxes(parts);
  for (const log of await listAll(parts.store, topicPrefix)) await pruneEvents(parts, log.name, log.cursor);
}

async function pruneMailboxes({ store, commit, now, stopped }: Parts): Promise<void> {
  while (!stopped.aborted) {
    const names = await store.expired(now(), mailboxesPerStep);
    if (names.length === 0) return;
    await commit({
      names,
      apply(draft) {
        for (const mailbox of names.map((name) => draft.get(name))) {
          if (mailbox?.expiresAt != null && mailbox.expiresAt <= draft.now) draft.remove(mailbox);
        }
      },
    });
  }
}

async function pruneEvents(
  { store, commit, now, retentionMs, stopped }: Parts,
  log: string,
  from: number,
): Promise<void> {
  for (let after = from; !stopped.aborted; after += rowsPerStep) {
    const old = await store.lastBefore({ log, after, through: after + rowsPerStep }, now() - retentionMs);
    if (old === undefined) return;
    const reached = await commit({
      sources: [log],
      apply(draft) {
        const partition = draft.get(log);
        const through = Math.min(old, ...draft.followers(log).map((follower) => follower.cursor));
        if (partition && through > partition.cursor) {
          draft.trim({ log, after: partition.cursor, through });
          partition.cursor = through;
        }
        return through;
      },
    });
    if (reached < after + rowsPerStep) return;
  }
}
