import { timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { FtlError } from "../../schema/errors.ts";
import { bearerToken } from "../auth/credentials.ts";
import { isLoopback } from "../base/address.ts";
import type { Principal } from "../sdk/api/context.ts";

export interface AdminAuth {
  /** Any of them will do, so that one can be replaced without a gap. */
  tokens: string[];
  oidc?: {
    issuer: string;
    audience: string;
    /** The public client that `ftl profile login` uses. */
    clientId: string;
    /** A token must have one of these claims with that value, or in its list. */
    allow: { claim: string; value: string }[];
  };
}

/** Decides who may use the admin port. Its checks throw `FtlError`. */
export class AdminGuard {
  readonly #auth: AdminAuth;
  #verifier: Promise<(token: string) => Promise<Principal>> | undefined;

  constructor(auth: AdminAuth) {
    this.#auth = auth;
  }

  get isOpen(): boolean {
    return this.#auth.tokens.length === 0 && !this.#auth.oidc;
  }

  /** How to authenticate, for anybody who asks. */
  describe(): object {
    const { oidc } = this.#auth;
    if (!oidc) return { auth: this.isOpen ? "none" : "token" };
    return { auth: "oidc", issuer: oidc.issuer, audience: oidc.audience, clientId: oidc.clientId };
  }

  /**
   * A web page can reach loopback too: by a name that it rebinds (seen in Host), or directly (seen in Origin).
   * Where credentials are needed a rebound page has none, so any name will do.
   */
  checkSender(headers: IncomingHttpHeaders): void {
    const host = String(headers[":authority"] ?? headers.host ?? "");
    if (this.isOpen && !isLoopback(host.replace(/:\d+$/, ""))) {
      throw new FtlError("permission_denied", `the admin port does not answer to the host "${host}"`);
    }
    if (headers.origin !== undefined && URL.parse(headers.origin)?.host !== host) {
      throw new FtlError("permission_denied", `the admin port refuses pages from ${headers.origin}`);
    }
  }

  async checkCredentials({ authorization }: IncomingHttpHeaders): Promise<void> {
    if (this.isOpen) return;
    const { tokens, oidc } = this.#auth;
    const token = bearerToken(authorization);
    if (token === undefined) throw new FtlError("unauthenticated", "the node needs credentials");
    if (tokens.some((known) => timingSafeEqual(digest(known), digest(token)))) return;
    if (!oidc) throw new FtlError("unauthenticated", "the node does not accept this token");
    this.#verifier ??= import("../auth/bearer.ts").then(({ bearerVerifier }) => bearerVerifier(oidc));
    const { sub, claims } = await (await this.#verifier)(token);
    const holds = ({ claim, value }: (typeof oidc.allow)[number]): boolean =>
      [claims[claim]].flat().includes(value) && (claim !== "email" || claims.email_verified !== false);
    if (oidc.allow.length > 0 && !oidc.allow.some(holds)) {
      throw new FtlError("permission_denied", `${sub} is not among those who may administer this cluster`);
    }
  }
}

function digest(token: string): Buffer {
  return Bun.CryptoHasher.hash("sha256", token);
}
