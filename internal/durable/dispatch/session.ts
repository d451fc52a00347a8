import type { SessionStore } from "../../store/sessions.ts";

/** With the renewal that notices it, a dead node's work moves within 7.5 s. */
const ttlMs = 6000;
export const renewEveryMs = 1500;

/** This node's claim to be alive, on which its ownership of mailboxes rests. */
export class Session {
  readonly id: string = crypto.randomUUID();
  readonly #store: SessionStore;
  #validUntil = 0;

  constructor(store: SessionStore) {
    this.#store = store;
  }

  /** False once others may have taken this node for dead. */
  get live(): boolean {
    return performance.now() < this.#validUntil;
  }

  /** Returns the mailboxes that are owned by this session or by a dead one. */
  async renew(now: number): Promise<{ name: string; owner: string }[]> {
    const asked = performance.now();
    const owned = await this.#store.renew({ id: this.id, ttlMs, now });
    this.#validUntil = asked + ttlMs;
    return owned;
  }

  end(): Promise<void> {
    this.#validUntil = 0;
    return this.#store.end(this.id);
  }
}
