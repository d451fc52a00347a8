import type { Principal } from "../sdk/api/context.ts";
import type { RecordStore } from "../store/records.ts";

export const sessionSeconds = 12 * 60 * 60;
const space = "auth.sessions";
const version = 1;

/** The signed-in browsers of one scheme on one domain. They are in the store, so that signing out holds on every node. */
export class Sessions {
  readonly #records: RecordStore;
  readonly #scope: string;

  /** A token from another `scope` finds nothing. */
  constructor(records: RecordStore, scope: unknown[]) {
    this.#records = records;
    this.#scope = JSON.stringify(scope);
  }

  /** Gives the token for the cookie. */
  async open(principal: Principal): Promise<string> {
    const token = randomKey();
    const record = {
      key: this.#keyOf(token),
      value: JSON.stringify({ version, principal }),
      expiresAt: Date.now() + sessionSeconds * 1000,
    };
    await this.#records.write(space, { put: [record] });
    return token;
  }

  async find(token: string): Promise<Principal | undefined> {
    const key = this.#keyOf(token);
    const text = (await this.#records.get(space, [key])).get(key);
    const session: { version: number; principal: Principal } | undefined = text && JSON.parse(text);
    return session?.version === version ? session.principal : undefined;
  }

  async close(token: string): Promise<void> {
    if (await this.find(token)) await this.#records.write(space, { remove: [this.#keyOf(token)] });
  }

  /** A hash, so that a copy of the store signs nobody in. */
  #keyOf(token: string): string {
    return Bun.CryptoHasher.hash("sha256", this.#scope + token, "base64url");
  }
}

/** 256 bits, as base64url. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint8Array(32)).toBase64({ alphabet: "base64url", omitPadding: true });
}
