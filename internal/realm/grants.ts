import { Code, ConnectError, type ServiceImpl } from "@connectrpc/connect";
import { isRealmName, quote } from "../../schema/names.ts";
import type { RealmService } from "../../schema/proto/xyz/block/ftl/v1/realm_pb.ts";
import { digestOf } from "../artefact/manifest.ts";
import type { RecordStore } from "../store/records.ts";

/** Stored under the SHA-256 of its token. A token is 256 random bits, so a slow hash would add nothing. */
interface StoredGrant {
  version: 1;
  caller: string;
  grantedAt: string;
}

const space = "realm-grants";
const tokenForm = /^ftlr_[\w-]{43}$/;
const idLength = 12;
/** How long another node may go on accepting a revoked token. */
const trustMs = 1000;

/** The tokens with which other realms may call this one. */
export class Grants {
  readonly #recent = new Map<string, { until: number; caller: Promise<string | undefined> }>();

  constructor(private readonly records: RecordStore) {}

  /** The realm to which `token` was granted. */
  callerOf(token: string): Promise<string | undefined> | undefined {
    if (!tokenForm.test(token)) return undefined;
    const key = digestOf(token);
    const recent = this.#recent.get(key);
    if (recent && recent.until > performance.now()) return recent.caller;
    const caller = this.records.get(space, [key]).then((found) => parse(found.get(key))?.caller);
    this.#recent.set(key, { until: performance.now() + trustMs, caller });
    // Only good tokens are remembered, or strangers could fill the map.
    const forget = (): boolean => this.#recent.delete(key);
    caller.then((found) => found ?? forget(), forget);
    return caller;
  }

  readonly service: ServiceImpl<typeof RealmService> = {
    grant: async ({ caller }) => {
      if (!isRealmName(caller)) throw new ConnectError(`${quote(caller)} is not a realm's name`, Code.InvalidArgument);
      const random = crypto.getRandomValues(new Uint8Array(32));
      const token = `ftlr_${random.toBase64({ alphabet: "base64url", omitPadding: true })}`;
      const stored: StoredGrant = { version: 1, caller, grantedAt: new Date().toISOString() };
      await this.records.write(space, { put: [{ key: digestOf(token), value: JSON.stringify(stored) }] });
      return { token, grant: { id: digestOf(token).slice(0, idLength), caller, grantedAt: stored.grantedAt } };
    },

    revoke: async ({ caller, id }) => {
      const grants = (await this.#list()).filter((grant) => grant.caller === caller && (id ?? grant.id) === grant.id);
      if (grants.length === 0) {
        const which = id === undefined ? "" : ` with the id ${quote(id)}`;
        throw new ConnectError(`${quote(caller)} has no grant${which}; see ftl realm grants`, Code.NotFound);
      }
      await this.records.write(space, { remove: grants.map(({ key }) => key) });
      for (const { key } of grants) this.#recent.delete(key);
      return { grants };
    },

    listGrants: async () => ({ grants: await this.#list() }),
  };

  async #list(): Promise<{ key: string; id: string; caller: string; grantedAt: string }[]> {
    const grants = (await this.records.list(space)).flatMap(({ key, value }) => {
      const { caller, grantedAt } = parse(value) ?? {};
      return caller && grantedAt ? [{ key, id: key.slice(0, idLength), caller, grantedAt }] : [];
    });
    return grants.sort((a, b) => (`${a.caller} ${a.grantedAt}` < `${b.caller} ${b.grantedAt}` ? -1 : 1));
  }
}

/** A grant from a newer release may hold limits that this one would not apply, so it admits nobody. */
function parse(text: string | undefined): StoredGrant | undefined {
  const grant: StoredGrant | undefined = text && JSON.parse(text);
  return grant?.version === 1 ? grant : undefined;
}
