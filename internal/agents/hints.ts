import { BusyMap } from "../base/busy-map.ts";
import type { Draft } from "../durable/dispatch/draft.ts";
import type { Mailbox, MailboxStore } from "../store/mailboxes.ts";
import { agentPrefix } from "./keys.ts";

/** `mailbox` is how the change left it, where this node made the change. */
type Listener = (mailbox?: Mailbox) => void;

/** Tells whoever watches a mailbox, on any node, that it has changed. A hint can be lost, so they look as well. */
export class Hints {
  readonly #store: MailboxStore;
  readonly #listeners = new BusyMap<string, Listener>();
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
    const noted = this.#noted.get(draft);
    if (noted) return void noted.add(name);
    const names = new Set([name]);
    this.#noted.set(draft, names);
    draft.afterwards.push(() => this.#send(draft, names));
  }

  #send(draft: Draft, names: Set<string>): void {
    // An agent is on one node, but many may wait for a result.
    this.#store.announce([...names].filter((name) => !(name.startsWith(agentPrefix) && this.#listeners.has(name))));
    for (const name of names) this.#listeners.get(name)?.(draft.get(name));
  }
}
