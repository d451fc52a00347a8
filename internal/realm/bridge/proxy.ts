import { timingSafeEqual } from "node:crypto";
import type { Server } from "bun";
import { contextHeaderProblem } from "../../../schema/call-context.ts";
import { Codecs } from "../../../schema/codec/codecs.ts";
import { readJson } from "../../../schema/codec/json-text.ts";
import { FtlError } from "../../../schema/errors.ts";
import { refKey } from "../../../schema/model.ts";
import { TypeIndex } from "../../../schema/type-index.ts";
import { type Bind, isLoopback, listenFailure, localUrl } from "../../base/address.ts";
import { Failure, messageOf } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import { drained } from "../../base/within.ts";
import { BodyBudget } from "../../ingress/body-budget.ts";
import type { Outcome } from "../../router/call.ts";
import { type IncomingCall, refusal, sentToken, serveCall } from "../calls/serve-call.ts";
import { callPath, failed, requestIdHeader, setupFailureKey } from "../calls/wire.ts";
import { dropAbsentFields } from "./absent-fields.ts";
import { bridgeFileName, StaleImport, type Upstream } from "./bridge.ts";
import { readBridge, readBridgedApi } from "./folder.ts";
import { upstreamUrl } from "./upstream-address.ts";

interface ProxyOptions {
  dir: string;
  bind: Bind;
  upstream: string | undefined;
  headers: Headers;
  /** Callers must send one of these, unless there are none. */
  tokens: string[];
  log: Log;
}

interface Proxy {
  realm: string;
  url: string;
  upstream: string;
  stop(): Promise<void>;
}

const maxBodyBytes = 16 * 1024 * 1024;
const timeoutMs = { usual: 30_000, most: 2 ** 31 - 1 };
const stopGraceMs = 10_000;

/** Serves as the ingress of a bridged realm. */
export async function startProxy(options: ProxyOptions): Promise<Proxy> {
  const { dir, bind, headers, tokens, log } = options;
  const [bridge, api] = [readBridge(dir), readBridgedApi(dir)];
  if (!bridge || !api)
    throw new Failure(`${dir} has no ${bridgeFileName} and public schema`, "make them with ftl realm import");
  const address = options.upstream ?? bridge.upstream;
  if (address === undefined) throw new Failure(`the bridge to ${api.name} names no server`, "pass --upstream URL");
  if (tokens.length === 0 && !isLoopback(bind.host)) {
    throw new Failure(
      `with no token, the proxy cannot listen on ${bind.host}`,
      "set FTL_REALM_TOKEN to a long random text",
    );
  }
  const target = { url: upstreamUrl(address), headers, maxBodyBytes };
  const upstream =
    bridge.kind === "grpc"
      ? (await import("./grpc/upstream.ts")).grpcUpstream(bridge, target)
      : (await import("./openapi/upstream.ts")).httpUpstream(bridge.operations, target);
  const codecs = new Codecs(new TypeIndex(api.modules));
  const bodies = new BodyBudget(maxBodyBytes);
  const digests = tokens.map(sha256);

  const handle = (request: Request): Response | Promise<Response> => {
    const path = URL.parse(request.url)?.pathname;
    if (path === "/_readiness") return new Response("ready\n");
    if (path !== callPath || request.method !== "POST")
      return refusal("not_found", `the proxy serves only POST ${callPath}`);
    const sent = sha256(sentToken(request));
    // With no token to tell them apart, a web page on this machine must not pass for a realm.
    const admitted =
      tokens.length > 0 ? digests.some((digest) => timingSafeEqual(digest, sent)) : !request.headers.has("origin");
    if (!admitted) return refusal("unauthenticated", "this needs the proxy's token");
    return serveCall(request, bodies, async (call) => {
      const outcome = await forward(call, request.headers.get("traceparent"), codecs, upstream);
      if (!outcome.ok) {
        const { code, message } = outcome.error;
        log({ level: "warn", source: refKey(call.verb), requestId: call.requestId, message: `${code}: ${message}` });
      }
      return outcome;
    });
  };

  let server: Server<undefined>;
  try {
    const { host: hostname, port } = bind;
    server = Bun.serve({
      hostname,
      port,
      development: false,
      reusePort: false,
      idleTimeout: 120,
      fetch(request, self) {
        self.timeout(request, 0);
        return handle(request);
      },
    });
  } catch (error) {
    throw listenFailure(error, bind);
  }
  return {
    realm: api.name,
    url: localUrl(bind.host, server.port ?? bind.port),
    upstream: target.url,
    async stop() {
      void server.stop();
      await drained(stopGraceMs, () => server.pendingRequests);
      upstream.close();
    },
  };
}

async function forward(call: IncomingCall, trace: string | null, codecs: Codecs, upstream: Upstream): Promise<Outcome> {
  const verb = codecs.index.decl(call.verb);
  if (verb?.kind !== "verb") return failed("not_found", `the bridge offers no verb ${refKey(call.verb)}`);
  let request: unknown;
  try {
    const text = new TextDecoder().decode(call.body);
    codecs.for(verb.request).parse(text, "request");
    request = readJson(text, true);
  } catch (error) {
    return failed("invalid_argument", messageOf(error));
  }
  dropAbsentFields(request, verb.request, codecs.index);
  const headers = new Headers([...call.context].filter(([name]) => !contextHeaderProblem(name)));
  headers.set(requestIdHeader, call.requestId);
  if (trace) headers.set("traceparent", trace);
  const left = call.deadline === undefined ? timeoutMs.usual : Math.min(call.deadline - Date.now(), timeoutMs.most);
  try {
    const response = await upstream.call({ verb: refKey(call.verb), request, headers, timeoutMs: Math.max(left, 1) });
    return { ok: true, body: Buffer.from(response) };
  } catch (error) {
    if (error instanceof FtlError) return upstreamFailure(error);
    return { ok: false, error: { code: "internal", message: messageOf(error), private: true } };
  }
}

/** No client's credentials cross a realm's border, so those that the service refuses are the bridge's own. */
function upstreamFailure(error: FtlError): Outcome {
  const refused = error.code === "unauthenticated" || error.code === "permission_denied";
  const advice = refused ? "; check the credentials that ftl realm proxy sends with --header" : "";
  const outcome = failed(error.code, error.message + advice);
  return refused || error instanceof StaleImport ? { ...outcome, headers: { [setupFailureKey]: "true" } } : outcome;
}

function sha256(text: string): Uint8Array {
  return Bun.CryptoHasher.hash("sha256", text);
}
