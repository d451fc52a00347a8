import type { Server } from "bun";
import type { Module } from "../../schema/model.ts";
import { type Bind, listenFailure, localUrl } from "../base/address.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { drained, within } from "../base/within.ts";
import type { HttpParts, Invoke } from "../router/call.ts";
import { BodyBudget } from "./body-budget.ts";
import { addCorsHeaders, allowPreflight, preflightMethod } from "./cors.ts";
import { failure, outcomeResponse } from "./responses.ts";
import { type Match, RouteTable } from "./route-table.ts";
import { type Endpoint, routesOf } from "./routes.ts";

/** Longer than the idle timeout of common load balancers, so that they close a connection first. */
const idleTimeoutSeconds = 120;
const noBody = new Uint8Array();

export interface IngressOptions {
  bind: Bind;
  allowOrigins: string[];
  maxBodyBytes: number;
  invoke: Invoke;
  /** Why the node is not ready, if it is not. */
  notReady(): string | undefined;
  log: Log;
}

/** The public port. It finds the route and passes the body on as bytes. */
export class Ingress {
  readonly url: string;
  readonly #options: IngressOptions;
  readonly #server: Server<undefined>;
  readonly #bodies: BodyBudget;
  #routes: RouteTable<Endpoint> | undefined;

  constructor(options: IngressOptions) {
    this.#options = options;
    this.#bodies = new BodyBudget(options.maxBodyBytes);
    try {
      this.#server = Bun.serve({
        hostname: options.bind.host,
        port: options.bind.port,
        development: false,
        reusePort: false,
        idleTimeout: idleTimeoutSeconds,
        // BodyBudget holds the limit, so that a refusal is JSON and has its CORS headers.
        maxRequestBodySize: Number.MAX_SAFE_INTEGER,
        fetch: (request) => this.#handle(request),
        error: (error) => this.#unexpected(error),
      });
    } catch (error) {
      throw listenFailure(error, options.bind);
    }
    this.url = localUrl(options.bind.host, this.#server.port ?? options.bind.port);
  }

  route(modules: Module[]): void {
    this.#routes = routesOf(modules, this.#options.allowOrigins);
  }

  /** Stops accepting, and lets requests under way finish for up to `graceMs`. */
  async stop(graceMs: number): Promise<void> {
    void this.#server.stop();
    await drained(graceMs, () => this.#server.pendingRequests);
    await within(100, this.#server.stop(true));
  }

  #handle(request: Request): Response | Promise<Response> {
    const { url, method } = request;
    const requestId = crypto.randomUUID();
    // Without a Host header the URL is only a path.
    const pathStart = url[0] === "/" ? 0 : url.indexOf("/", 8);
    const queryStart = url.indexOf("?", pathStart);
    const path = url.slice(pathStart, queryStart === -1 ? undefined : queryStart);
    const asked = preflightMethod(request);

    let match: Match<Endpoint> | undefined;
    try {
      match = this.#routes?.match(asked ?? method, path);
    } catch {
      const response = failure(requestId, "invalid_argument", "path: not valid percent-encoded UTF-8");
      return withCors(response, request, this.#options.allowOrigins);
    }
    if (asked) {
      const allowed = allowPreflight(request, asked, match?.target.cors ?? this.#options.allowOrigins, requestId);
      return allowed ?? failure(requestId, "permission_denied", `this origin may not ${asked} ${path}`);
    }
    if (!match) return this.#unmatched(request, path, requestId);

    const http: HttpParts = { method, params: match.params };
    if (queryStart !== -1) http.query = url.slice(queryStart + 1);
    if (match.target.raw) Object.assign(http, { path, headers: headerLists(request.headers) });
    const { cors } = match.target;
    const response = this.#serve(request, match.target, http, requestId);
    return cors.length === 0 ? response : response.then((plain) => withCors(plain, request, cors));
  }

  async #serve(request: Request, endpoint: Endpoint, http: HttpParts, requestId: string): Promise<Response> {
    let body: Uint8Array = noBody;
    if (http.method !== "GET" && http.method !== "HEAD") {
      const { headers } = request;
      const read = await this.#bodies.read(request, headers.get("content-length"));
      if (read === "overloaded") return failure(requestId, "unavailable", "the node is overloaded");
      if (read === "too large") {
        return failure(requestId, "resource_exhausted", `body: larger than ${this.#bodies.maxBodyBytes} bytes`, 413);
      }
      body = read;
      const type = headers.get("content-type");
      if (type !== null && type !== "application/json") http.contentType = type;
    }
    if ((endpoint.timeoutMs ?? 0) >= idleTimeoutSeconds * 900) this.#server.timeout(request, 0);
    const outcome = await this.#options.invoke({ verb: endpoint.verb, body, requestId, http });
    this.#bodies.release(body);
    if (!outcome.ok && outcome.error.cause === "crash") {
      this.#options.log({ level: "error", source: endpoint.verb.module, requestId, message: outcome.error.message });
    }
    return outcomeResponse(outcome, requestId);
  }

  #unmatched(request: Request, path: string, requestId: string): Response {
    const { allowOrigins, notReady } = this.#options;
    if (path === "/_readiness" || !this.#routes) {
      const reason = notReady();
      if (reason !== undefined) return withCors(failure(requestId, "unavailable", reason), request, allowOrigins);
      if (path === "/_readiness") return new Response("ready\n", { headers: { "ftl-request-id": requestId } });
    }
    const others = (this.#routes ?? new RouteTable<Endpoint>()).alternatives(path);
    if (others.size === 0) {
      return withCors(
        failure(requestId, "not_found", `no route matches ${request.method} ${path}`),
        request,
        allowOrigins,
      );
    }
    const allow = [...others.keys()].sort().join(", ");
    const response = failure(requestId, "unimplemented", `${path} takes ${allow}, not ${request.method}`, 405);
    response.headers.set("allow", allow);
    return withCors(
      response,
      request,
      [...others.values()].flatMap(({ cors }) => cors),
    );
  }

  #unexpected(error: unknown): Response {
    const requestId = crypto.randomUUID();
    const message = `a request failed in the ingress: ${messageOf(error)}`;
    this.#options.log({
      level: error instanceof Error && error.name === "AbortError" ? "debug" : "error",
      requestId,
      message,
    });
    return outcomeResponse({ ok: false, error: { code: "internal", message, private: true } }, requestId);
  }
}

function withCors(response: Response, request: Request, allowed: string[]): Response {
  addCorsHeaders(response.headers, request.headers.get("origin"), allowed);
  return response;
}

function headerLists(headers: Headers): Record<string, string[]> {
  return Object.fromEntries([...headers].map(([name, value]) => [name, [value]]));
}
