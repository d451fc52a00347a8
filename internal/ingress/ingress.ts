import type { Server } from "bun";
import { FtlError } from "../../schema/errors.ts";
import { baseUrlOf, httpDomains, serves } from "../../schema/http/domains.ts";
import { type Ref, refKey } from "../../schema/model.ts";
import { type SchemeOptions, Schemes } from "../auth/schemes.ts";
import { type Bind, listenFailure, localUrl } from "../base/address.ts";
import type { Log } from "../base/log.ts";
import { drained, within } from "../base/within.ts";
import type { Invoke } from "../router/call.ts";
import type { AgentGateway } from "./agent-gateway.ts";
import { movedWebhookPath, webhookPath } from "./agents/webhooks.ts";
import { BodyBudget } from "./body-budget.ts";
import { addCorsHeaders, allowPreflight, preflightMethod } from "./cors.ts";
import { type Endpoint, type Exchange, Refusal, type RequestSpan, type Serve } from "./exchange.ts";
import { failure, outcomeResponse, thrownError, withRequestId } from "./responses.ts";
import { RouteTable } from "./route-table.ts";
import { type RoutedRelease, type Services, type Serving, servingOf } from "./serving.ts";
import { sitesOf } from "./sites.ts";
import { idleTimeoutSeconds } from "./verb-endpoint.ts";

/** Answers POST requests to one path on any host. It reads the body itself, and limits it. */
type Mount = (request: Request, trace: string | undefined) => Promise<Response>;

interface IngressOptions extends SchemeOptions {
  /** With none it opens no port, and is reached only through `handle`. */
  bind: Bind | undefined;
  /** Where the public reaches the port, if not at its own address. */
  publicUrl?: string | undefined;
  allowOrigins: string[];
  maxBodyBytes: number;
  invoke: Invoke;
  agents: AgentGateway;
  mounts?: Record<string, Mount>;
  /** Sees every request but the readiness probe. */
  observe?: ((requestId: string, request: Request, path: string) => RequestSpan) | undefined;
  /** Why the node is not ready, if it is not. */
  notReady(): string | undefined;
  log: Log;
}

/** The public port. */
export class Ingress {
  readonly url: string;
  readonly #options: IngressOptions;
  readonly #server: Server<undefined> | undefined;
  readonly #services: Services;
  #serving: Serving | undefined;
  #sites = new Map<string, RouteTable<Endpoint>>();
  #anyHost = new RouteTable<Endpoint>();

  constructor(options: IngressOptions) {
    this.#options = options;
    const { bind } = options;
    this.#server = bind && this.#listen(bind);
    this.url = bind ? localUrl(bind.host, this.#server?.port ?? bind.port) : "http://localhost";
    const { invoke, agents, log, allowOrigins, maxBodyBytes, publicUrl = this.url } = options;
    this.#services = {
      invoke,
      agents,
      log,
      allowOrigins,
      nodeUrl: publicUrl,
      bodies: new BodyBudget(maxBodyBytes),
      schemes: new Schemes(options),
      hold: (request) => this.#server?.timeout(request, 0),
    };
  }

  route(release: RoutedRelease): void {
    const mounts = Object.entries(this.#options.mounts ?? {}).map(([path, mount]) => [path, this.#mounted(mount)]);
    this.#serving = servingOf(this.#services, release);
    this.#sites = sitesOf(this.#serving, Object.fromEntries(mounts));
    this.#anyHost = this.#sites.get("*") as RouteTable<Endpoint>;
  }

  /** The URL of a webhook, on the first domain that serves its agent. `identity` is as in an `AgentRequest`. */
  readonly webhookUrl = (ref: Ref, identity: string, id: string): string => {
    const agent = this.#serving?.index.decl(ref);
    const domain = httpDomains(this.#serving?.policy ?? {}).find((domain) => serves(domain, ref.module, ref.name));
    if (agent?.kind !== "agent" || agent.mount === undefined || !domain) {
      const lack = domain ? "a mount" : "a domain in the profile's http list";
      throw new FtlError("failed_precondition", `${refKey(ref)} needs ${lack} to have webhooks`);
    }
    return baseUrlOf(domain, this.#services.nodeUrl) + webhookPath(domain, agent, identity, id);
  };

  /** Stops accepting, and lets requests under way finish for up to `graceMs`. */
  async stop(graceMs: number): Promise<void> {
    const server = this.#server;
    if (!server) return;
    void server.stop();
    await drained(graceMs, () => server.pendingRequests);
    await within(100, server.stop(true));
  }

  #listen(bind: Bind): Server<undefined> {
    try {
      return Bun.serve({
        hostname: bind.host,
        port: bind.port,
        development: false,
        reusePort: false,
        idleTimeout: idleTimeoutSeconds,
        // BodyBudget holds the limit, so that a refusal is JSON and has its CORS headers.
        maxRequestBodySize: Number.MAX_SAFE_INTEGER,
        fetch: (request) => this.handle(request),
        error: (error) => this.#failed(error, crypto.randomUUID()),
      });
    } catch (error) {
      throw listenFailure(error, bind);
    }
  }

  async handle(request: Request): Promise<Response> {
    const { url, method } = request;
    const requestId = crypto.randomUUID();
    // Without a Host header the URL is only a path.
    const pathStart = url[0] === "/" ? 0 : url.indexOf("/", 8);
    const queryStart = url.indexOf("?", pathStart);
    const path = url.slice(pathStart, queryStart === -1 ? undefined : queryStart);
    if (path === "/_readiness") return this.#readiness(requestId);

    const span = this.#options.observe?.(requestId, request, path);
    const query = queryStart === -1 ? undefined : url.slice(queryStart + 1);
    const exchange: Exchange = {
      request,
      requestId,
      method,
      path,
      query,
      params: undefined,
      span,
      principal: undefined,
    };
    const table = (this.#sites.size > 1 && this.#sites.get(hostName(url))) || this.#anyHost;
    const endpoint = this.#find(table, exchange);
    let response: Response;
    try {
      response = await endpoint.serve(exchange);
    } catch (error) {
      response = this.#failed(error, requestId);
    }
    if (endpoint.cors.length > 0) addCorsHeaders(response.headers, request.headers.get("origin"), endpoint.cors);
    span?.end(response.status, endpoint.label);
    return response;
  }

  #find(table: RouteTable<Endpoint>, exchange: Exchange): Endpoint {
    const { request, requestId, method, path } = exchange;
    const { allowOrigins, notReady } = this.#options;
    const asked = preflightMethod(request);
    try {
      const match = table.match(asked ?? method, path);
      if (asked) {
        const allowed = allowPreflight(request, asked, match?.target.cors ?? allowOrigins, requestId);
        return answer(allowed ?? failure(requestId, "permission_denied", `this origin may not ${asked} ${path}`), []);
      }
      exchange.params = match?.params;
      if (match) return match.target;
    } catch {
      return answer(failure(requestId, "invalid_argument", "path: not valid percent-encoded UTF-8"), allowOrigins);
    }
    const reason = this.#serving ? undefined : notReady();
    if (reason !== undefined) return answer(failure(requestId, "unavailable", reason), allowOrigins);
    const movedPath = method === "POST" ? movedWebhookPath(path) : undefined;
    const moved = movedPath && table.match(method, movedPath);
    if (moved) {
      exchange.params = moved.params;
      // A trace hides the segment that stands where the label has its token.
      return { ...moved.target, label: `POST ${path.replace(/[^/]+/g, "-").replace(/-$/, "{token}")}` };
    }
    const unstarted = this.#serving?.unstarted?.join(", ");
    if (unstarted) return answer(failure(requestId, "unavailable", `not started: ${unstarted}`), allowOrigins);
    const others = table.alternatives(path);
    if (others.size === 0)
      return answer(failure(requestId, "not_found", `no route matches ${method} ${path}`), allowOrigins);
    const allow = [...others.keys()].sort().join(", ");
    const response = failure(requestId, "unimplemented", `${path} takes ${allow}, not ${method}`, 405);
    response.headers.set("allow", allow);
    const targets = [...others.values()];
    // The label lets a trace hide a webhook's id, also when it comes with the wrong method.
    const label = targets[0]?.label?.replace(/^\S+/, method);
    return {
      ...answer(
        response,
        targets.flatMap(({ cors }) => cors),
      ),
      label,
    };
  }

  #readiness(requestId: string): Response {
    const reason = this.#options.notReady();
    return reason === undefined
      ? withRequestId(new Response("ready\n"), requestId)
      : failure(requestId, "unavailable", reason);
  }

  #mounted(mount: Mount): Serve {
    return async ({ request, requestId, span }) => {
      this.#services.hold(request);
      const response = await mount(request, span?.traceparent());
      return response.headers.has("ftl-request-id") ? response : withRequestId(response, requestId);
    };
  }

  #failed(error: unknown, requestId: string): Response {
    if (error instanceof Refusal) return failure(requestId, error.code, error.message, error.status);
    return outcomeResponse({ ok: false, error: thrownError(error, requestId, this.#options.log) }, requestId);
  }
}

function answer(response: Response, cors: string[]): Endpoint {
  return { label: undefined, cors, serve: () => response };
}

function hostName(url: string): string {
  return /^https?:\/\/(\[[^\]]*\]|[^/:]*?)\.?[/:]/.exec(url)?.[1]?.toLowerCase() ?? "";
}
