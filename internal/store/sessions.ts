/** A session is one run of one node. The mailboxes that it owns are its own for as long as it is renewed. */
export interface SessionStore {
  /**
   * Starts the session or extends it to `ttlMs` from now, and ends those that have run out. Returns the
   * mailboxes owned by this session or by one that has ended. A database with a clock of its own ignores `now`.
   */
  renew(session: { id: string; ttlMs: number; now: number }): Promise<{ name: string; owner: string }[]>;
  end(id: string): Promise<void>;
}
