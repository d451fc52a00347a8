import { Cookie, CookieMap } from "bun";
import { EncryptJWT, jwtDecrypt } from "jose";
import { FtlError } from "../../schema/errors.ts";
import type { SecurityScheme } from "../../schema/http/policy.ts";
import type { Principal } from "../sdk/api/context.ts";
import { type Attempt, CodeFlow } from "./code-flow.ts";
import { loginPath } from "./credentials.ts";
import type { SchemeOptions } from "./schemes.ts";
import { randomKey, Sessions, sessionSeconds } from "./sessions.ts";

const attemptSeconds = 10 * 60;
/** Each tab that is signing in has a cookie, and together they must fit in a request. */
const maxAttempts = 4;
const maxReturnLength = 2000;

interface LoginOptions extends SchemeOptions {
  name: string;
  scheme: SecurityScheme;
  baseUrl: string;
}

/** Signs browsers in and out, for one scheme on one domain. Each step takes the `Cookie` header and the query. */
export class BrowserLogin {
  readonly #options: LoginOptions;
  readonly #flow: CodeFlow;
  readonly #sessions: Sessions;
  readonly #secure: boolean;
  readonly #sessionCookie: string;
  readonly #attemptPrefix: string;
  #key: Uint8Array | undefined;

  constructor(options: LoginOptions) {
    const { name, scheme, baseUrl, records } = options;
    this.#options = options;
    this.#flow = new CodeFlow(scheme, baseUrl + loginPath(name, "callback"), options);
    this.#sessions = new Sessions(records, [name, scheme.issuer, scheme.clientId, new URL(baseUrl).hostname]);
    this.#secure = baseUrl.startsWith("https:");
    // The prefix keeps a sibling domain from planting a cookie of its own.
    const prefix = this.#secure ? "__Host-ftl" : "ftl";
    this.#sessionCookie = `${prefix}-session-${name}`;
    this.#attemptPrefix = `${prefix}-login-${name}.`;
  }

  async principal(cookies: string): Promise<Principal | undefined> {
    const token = new CookieMap(cookies).get(this.#sessionCookie);
    return token ? this.#sessions.find(token) : undefined;
  }

  /** The attempt is kept in a sealed cookie, so that a stranger's request writes nothing to the store. */
  async login(cookies: string | null, query: URLSearchParams): Promise<Response> {
    const { attempt, url } = await this.#flow.begin();
    const sealed = await new EncryptJWT({ ...attempt, back: this.#onSite(query.get("return")) })
      .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
      .setAudience(this.#attemptPrefix + attempt.state)
      .setExpirationTime(`${attemptSeconds}s`)
      .encrypt(await this.#sealingKey());
    const earlier = [...new CookieMap(cookies ?? "").keys()].filter((name) => name.startsWith(this.#attemptPrefix));
    return redirect(url, [
      ...earlier.slice(0, 1 - maxAttempts).map((name) => this.#cookie(name, "", 0)),
      this.#cookie(this.#attemptPrefix + attempt.state, sealed, attemptSeconds),
    ]);
  }

  async callback(cookies: string | null, query: URLSearchParams): Promise<Response> {
    const name = this.#attemptPrefix + query.get("state");
    const sealed = new CookieMap(cookies ?? "").get(name) ?? "";
    const key = await this.#sealingKey();
    const { payload } = await jwtDecrypt<Attempt & { back: string }>(sealed, key, { audience: name }).catch(() => {
      throw new FtlError("unauthenticated", "this sign-in has expired, or began in another browser; start again");
    });
    const token = await this.#sessions.open(await this.#flow.finish(payload, query));
    return redirect(payload.back, [
      this.#cookie(name, "", 0),
      this.#cookie(this.#sessionCookie, token, sessionSeconds),
    ]);
  }

  async logout(cookies: string | null, query: URLSearchParams): Promise<Response> {
    const token = new CookieMap(cookies ?? "").get(this.#sessionCookie);
    if (token) await this.#sessions.close(token);
    const cleared = this.#cookie(this.#sessionCookie, "", 0);
    if (query.has("return")) return redirect(this.#onSite(query.get("return")), [cleared]);
    return new Response(null, { status: 204, headers: { "set-cookie": cleared } });
  }

  /** Whatever `path` holds, it comes after the host, and so cannot name another. */
  #onSite(path: string | null): string {
    const { baseUrl } = this.#options;
    const url = path?.startsWith("/") ? new URL(baseUrl + path).href : undefined;
    return url !== undefined && url.length <= maxReturnLength ? url : `${baseUrl}/`;
  }

  #cookie(name: string, value: string, maxAge: number): string {
    return new Cookie(name, value, {
      path: "/",
      httpOnly: true,
      sameSite: "lax",
      secure: this.#secure,
      maxAge,
    }).serialize();
  }

  async #sealingKey(): Promise<Uint8Array> {
    this.#key ??= Buffer.from(await this.#options.records.create("auth.keys", "login.v1", randomKey()), "base64url");
    return this.#key;
  }
}

function redirect(location: string, cookies: string[]): Response {
  const headers = new Headers({ location, "cache-control": "no-store" });
  for (const cookie of cookies) headers.append("set-cookie", cookie);
  return new Response(null, { status: 303, headers });
}
