import * as oidc from "openid-client";
import { FtlError } from "../../schema/errors.ts";
import type { SecurityScheme } from "../../schema/http/policy.ts";
import { messageOf } from "../base/failure.ts";
import type { Principal } from "../sdk/api/context.ts";
import { principalOf } from "./bearer.ts";
import { discoverer, type IssuerMetadata, timeoutMs, unreachable } from "./discovery.ts";
import type { SchemeOptions } from "./schemes.ts";

/** What ties the issuer's answer to the browser that asked. */
export type Attempt = { state: string; nonce: string; verifier: string };

/** OIDC's code flow with PKCE, against the issuer of one scheme. */
export class CodeFlow {
  readonly #scheme: SecurityScheme;
  readonly #callback: string;
  readonly #options: SchemeOptions;
  readonly #discover: () => Promise<IssuerMetadata>;

  constructor(scheme: SecurityScheme, callback: string, options: SchemeOptions) {
    this.#scheme = scheme;
    this.#callback = callback;
    this.#options = options;
    this.#discover = discoverer(scheme.issuer);
  }

  async begin(): Promise<{ attempt: Attempt; url: string }> {
    const attempt = { state: oidc.randomState(), nonce: oidc.randomNonce(), verifier: oidc.randomPKCECodeVerifier() };
    const url = oidc.buildAuthorizationUrl(await this.#client(), {
      redirect_uri: this.#callback,
      scope: [...new Set(["openid", ...(this.#scheme.scopes ?? ["email", "profile"])])].join(" "),
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: "S256",
    });
    return { attempt, url: url.href };
  }

  /** `answer` is the query with which the issuer sent the browser back. */
  async finish({ state, nonce, verifier }: Attempt, answer: URLSearchParams): Promise<Principal> {
    const client = await this.#client();
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await oidc
      .authorizationCodeGrant(client, new URL(`${this.#callback}?${answer}`), checks)
      .catch((error: unknown) => {
        if (error instanceof Error && error.cause instanceof FtlError) throw error.cause;
        const code = error instanceof Error && "error" in error ? ` (${String(error.error)})` : "";
        const message = `signing in at ${this.#scheme.issuer} failed: ${messageOf(error)}${code}`;
        this.#options.log({ level: "warn", message });
        throw new FtlError("unauthenticated", message);
      });
    const signed = principalOf({ ...tokens.claims() });
    if (signed.email !== undefined || signed.name !== undefined) return signed;
    // Many issuers keep these out of the ID token. The user has signed in whether or not they can be had.
    const more = await oidc.fetchUserInfo(client, tokens.access_token, signed.sub).catch(() => ({}));
    return principalOf({ ...more, ...signed.claims });
  }

  /** Made for each use, so that a changed secret needs no deploy. */
  async #client(): Promise<oidc.Configuration> {
    const { clientId = "", clientSecretName, issuer } = this.#scheme;
    const metadata: oidc.ServerMetadata = { ...(await this.#discover()) };
    const secret = clientSecretName && (await this.#options.secret(clientSecretName));
    if (clientSecretName && !secret) {
      throw new Error(`the client secret for ${issuer} is not set: run ftl secret set ${clientSecretName}`);
    }
    const basic = metadata.token_endpoint_auth_methods_supported?.includes("client_secret_basic") ?? true;
    const auth = secret ? (basic ? oidc.ClientSecretBasic : oidc.ClientSecretPost)(secret) : oidc.None();
    const client = new oidc.Configuration(metadata, clientId, undefined, auth);
    // Discovery has refused every http URL that is not on loopback.
    oidc.allowInsecureRequests(client);
    client.timeout = timeoutMs / 1000;
    // The library reports an issuer that is down as it does a refusal, but keeps what this throws as the cause.
    client[oidc.customFetch] = async (url, init) => {
      const response = await fetch(url, init).catch((error: unknown) => {
        throw unreachable(issuer, error);
      });
      if (response.status >= 500) throw unreachable(issuer, `${url} answered ${response.status}`);
      return response;
    };
    return client;
  }
}
