import type { Log } from "../base/log.ts";
import type { Commit } from "../durable/dispatch/group-commit.ts";
import type { Invoke } from "../router/call.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import type { Hints } from "./hints.ts";
import type { Waiters } from "./waiters.ts";

/** What the parts of the agents work with. */
export interface Parts {
  store: MailboxStore;
  commit: Commit;
  invoke: Invoke;
  /** The digest of the manifest that gets a module's calls. */
  deploymentOf(module: string): string | undefined;
  hints: Hints;
  waiters: Waiters;
  log: Log;
  now(): number;
  retentionMs: number;
}
