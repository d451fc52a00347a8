import type { Draft } from "../durable/dispatch/draft.ts";
import type { Change, Commit } from "../durable/dispatch/group-commit.ts";
import type { Mailbox, MailboxStore } from "../store/mailboxes.ts";
import { agentPrefix } from "./keys.ts";

/** `mailbox` is how the change left it, where this node made the change. */
type Listener = (mailbox?: Mailbox) => void;

/** Tells whoever watches a mailbox, on any node, that it has changed. A hint can be lost, so they look as well. */
export class Hints {
  readonly #store: MailboxStore;
  readonly #listeners = new Map<string, Listener>();
  readonly #noted = new WeakMap<Draft, Set<string>>();
  #listening = false;

  constructor(store: MailboxStore) {
    this.#store = store;
  }

  /** A mailbox has one watcher on a node. Returns how to stop. */
  watch(name: string, listener: Listener): () => void {
    if (!this.#listening) this.#store.onAnnounce((changed) => this.#listeners.get(changed)?.());
    this.#listening = true;
    this.#listeners.set(name, listener);
    return () => {
      if (this.#listeners.get(name) === listener) this.#listeners.delete(name);
    };
  }

  /** Inside a change: the mailbox's watcher is to hear of it once it is on disk. */
  note(draft: Draft, name: string): void {
    this.#noted.set(draft, (this.#noted.get(draft) ?? new Set()).add(name));
  }

  /** A `Commit` whose changes may use `note`. */
  wrap(commit: Commit): Commit {
    return async <T>(change: Change<T>) => {
      const [value, draft] = await commit({ ...change, apply: (draft) => [change.apply(draft), draft] as const });
      this.#send(draft);
      return value;
    };
  }

  #send(draft: Draft): void {
    const names = this.#noted.get(draft);
    if (!names) return;
    this.#noted.delete(draft);
    // An agent is on one node, but many may wait for a result.
    this.#store.announce([...names].filter((name) => !(name.startsWith(agentPrefix) && this.#listeners.has(name))));
    for (const name of names) this.#listeners.get(name)?.(draft.get(name));
  }
}
