import { FtlError } from "../../schema/errors.ts";
import { baseUrlOf, schemeNameOf, schemeOf, testHeaderOf } from "../../schema/http/domains.ts";
import type { Domain, SecurityScheme } from "../../schema/http/policy.ts";
import type { BrowserLogin } from "../auth/browser-login.ts";
import { bearerToken, isForged, loginPath, testPrincipal } from "../auth/credentials.ts";
import type { Principal } from "../sdk/api/context.ts";
import type { Exchange, Serve } from "./exchange.ts";
import { failure, withRequestId } from "./responses.ts";
import type { Serving } from "./serving.ts";

/** Finds out who is asking, for the routes of one domain that need to know. */
export class Gate {
  readonly #serving: Serving;
  readonly #baseUrl: string;
  readonly #name: string;
  readonly #scheme: SecurityScheme | undefined;
  readonly #testHeader: string | undefined;
  #login: Promise<BrowserLogin> | undefined;

  constructor(domain: Domain, serving: Serving) {
    this.#serving = serving;
    this.#baseUrl = baseUrlOf(domain, serving.nodeUrl);
    this.#name = schemeNameOf(domain, serving.policy) ?? "";
    this.#scheme = schemeOf(domain, serving.policy);
    this.#testHeader = testHeaderOf(domain, serving.policy);
  }

  /** `cors` are the route's origins, whose pages may use the session too. */
  guard(serve: Serve, cors: string[], challenge = "Bearer"): Serve {
    return async (exchange) => {
      try {
        exchange.principal = await this.#identify(exchange, cors);
      } catch (error) {
        if (!(error instanceof FtlError) || error.code !== "unauthenticated") throw error;
        return unauthenticated(
          exchange,
          error.message,
          `${challenge}${challenge.includes("=") ? "," : ""} error="invalid_token"`,
        );
      }
      return exchange.principal ? serve(exchange) : this.#turnAway(exchange, challenge);
    };
  }

  /** Where browsers sign in and out. Pages at `cors` may sign out too. */
  loginRoutes(cors: string[]): { method: string; path: string; serve: Serve }[] {
    if (!this.#scheme?.clientId) return [];
    const scheme = this.#scheme;
    const steps = { login: "GET", callback: "GET", logout: "POST" } as const;
    return (Object.keys(steps) as (keyof typeof steps)[]).map((step) => ({
      method: steps[step],
      path: loginPath(this.#name, step),
      serve: async ({ request, query, requestId }) => {
        this.#refuseForged(request, cors);
        const login = await this.#browserLogin(scheme);
        return withRequestId(await login[step](request.headers.get("cookie"), new URLSearchParams(query)), requestId);
      },
    }));
  }

  async #identify({ request }: Exchange, cors: string[]): Promise<Principal | undefined> {
    const { headers } = request;
    const pretended = this.#testHeader && headers.get(this.#testHeader);
    if (pretended) return testPrincipal(pretended, this.#testHeader);
    if (!this.#scheme) return undefined;
    const token = bearerToken(headers.get("authorization"));
    if (token !== undefined) return this.#serving.schemes.verify(this.#scheme, token);
    const cookies = headers.get("cookie");
    if (cookies === null || !this.#scheme.clientId) return undefined;
    const principal = await (await this.#browserLogin(this.#scheme)).principal(cookies);
    if (principal) this.#refuseForged(request, cors);
    return principal;
  }

  #refuseForged(request: Request, cors: string[]): void {
    if (!isForged(request, [new URL(this.#baseUrl).origin, ...cors, ...this.#serving.allowOrigins])) return;
    throw new FtlError("permission_denied", "a page of another origin may not use this session");
  }

  #turnAway(exchange: Exchange, challenge: string): Response {
    const { request, method, path, query, requestId } = exchange;
    if (!this.#scheme?.clientId || method !== "GET" || !request.headers.get("accept")?.includes("text/html")) {
      return unauthenticated(exchange, "this route needs a bearer token or a session", challenge);
    }
    // By way of the domain's own URL, so that the cookies belong to the host that the issuer returns to.
    const search = new URLSearchParams({ return: query === undefined ? path : `${path}?${query}` });
    const location = `${this.#baseUrl}${loginPath(this.#name, "login")}?${search}`;
    return withRequestId(
      new Response(null, { status: 302, headers: { location, "cache-control": "no-store" } }),
      requestId,
    );
  }

  #browserLogin(scheme: SecurityScheme): Promise<BrowserLogin> {
    this.#login ??= this.#serving.schemes.browserLogin(this.#name, scheme, this.#baseUrl);
    return this.#login;
  }
}

function unauthenticated({ requestId }: Exchange, message: string, challenge: string): Response {
  const response = failure(requestId, "unauthenticated", message);
  response.headers.set("www-authenticate", challenge);
  return response;
}
