import { FtlError } from "../../schema/errors.ts";
import type { SecurityScheme } from "../../schema/http/policy.ts";
import type { Log } from "../base/log.ts";
import type { Principal } from "../sdk/api/context.ts";
import type { RecordStore } from "../store/records.ts";
import type { BearerVerifier } from "./bearer.ts";
import type { BrowserLogin } from "./browser-login.ts";

export interface SchemeOptions {
  records: RecordStore;
  /** The value of a global secret. */
  secret(name: string): Promise<string | undefined> | string | undefined;
  log: Log;
}

/** Loads the libraries for auth when they are first needed, and keeps issuers' keys across deploys. */
export class Schemes {
  readonly #options: SchemeOptions;
  readonly #verifiers = new Map<string, Promise<BearerVerifier>>();

  constructor(options: SchemeOptions) {
    this.#options = options;
  }

  async verify({ issuer, audience }: SecurityScheme, token: string): Promise<Principal> {
    if (audience === undefined) throw new FtlError("unauthenticated", "this domain takes no bearer tokens");
    const key = `${issuer} ${audience}`;
    const verifier =
      this.#verifiers.get(key) ??
      import("./bearer.ts").then(({ bearerVerifier }) => bearerVerifier({ issuer, audience }));
    this.#verifiers.set(key, verifier);
    return (await verifier)(token);
  }

  async browserLogin(name: string, scheme: SecurityScheme, baseUrl: string): Promise<BrowserLogin> {
    const { BrowserLogin } = await import("./browser-login.ts");
    return new BrowserLogin({ ...this.#options, name, scheme, baseUrl });
  }
}
