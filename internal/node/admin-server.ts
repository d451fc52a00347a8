import { createServer as createHttp1 } from "node:http";
import { createServer as createHttp2, createSecureServer } from "node:http2";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { ConnectRouter, Interceptor } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { FtlError, httpStatus } from "../../schema/errors.ts";
import { type Bind, isLoopback, listenFailure, localUrl } from "../base/address.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { drained } from "../base/within.ts";
import type { Page } from "../console/pages.ts";
import { type AdminAuth, AdminGuard } from "./admin-guard.ts";

type Handler = ReturnType<typeof connectNodeAdapter>;

export interface AdminServerOptions {
  bind: Bind;
  auth: AdminAuth;
  /** PEM. */
  tls: { cert: string; key: string } | undefined;
  routes(router: ConnectRouter): void;
  interceptors: Interceptor[];
  maxMessageBytes: number;
  /** What a GET is given with no credentials, and with them. */
  publicPage(path: string): Page | undefined;
  privatePage(path: string): Promise<Page> | undefined;
}

interface AdminServer {
  url: string;
  /** Stops accepting, and lets requests under way finish for up to `graceMs`. */
  stop(graceMs: number): Promise<void>;
}

/** Serves Connect, gRPC and gRPC-Web on one port. It is not `Bun.serve`, which sends no trailers: gRPC needs them. */
export async function startAdminServer(options: AdminServerOptions): Promise<AdminServer> {
  const { bind, tls } = options;
  const guard = new AdminGuard(options.auth);
  if (guard.isOpen && !isLoopback(bind.host)) {
    const hint = "set FTL_ADMIN_TOKEN, or pass --admin-oidc-issuer";
    throw new Failure(`the admin port has no authentication, so it cannot listen on ${bind.host}`, hint);
  }
  const serve = guarded(guard, options);
  let active = 0;
  const handler: Handler = (request, response) => {
    active++;
    response.once("close", () => active--);
    serve(request, response);
  };
  const server = tls ? secureServer(tls, handler) : plainServer(handler);
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", (error) => reject(listenFailure(error, bind))).listen(bind.port, bind.host, resolve);
  });
  const url = localUrl(bind.host, (server.address() as AddressInfo).port);
  return {
    url: tls ? url.replace("http:", "https:") : url,
    async stop(graceMs) {
      server.close();
      await drained(graceMs, () => active);
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Without TLS there is no negotiation, so each connection goes to HTTP/2 or HTTP/1.1 by its first bytes. */
function plainServer(handler: Handler): Server {
  const http1 = createHttp1({ requestTimeout: 0 }, handler);
  const http2 = createHttp2(handler);
  return createServer((socket) => {
    socket.once("readable", function sniff() {
      const head: Buffer | null = socket.read(3);
      if (!head) return void socket.once("readable", sniff);
      socket.unshift(head);
      (head.toString() === "PRI" ? http2 : http1).emit("connection", socket);
    });
  });
}

function secureServer(tls: { cert: string; key: string }, handler: Handler): Server {
  try {
    return createSecureServer({ ...tls, allowHTTP1: true }, handler);
  } catch (error) {
    throw new Failure(`--tls-cert and --tls-key are not a certificate and its key in PEM: ${messageOf(error)}`);
  }
}

/** Credentials are checked before any of the body is read. */
function guarded(guard: AdminGuard, options: AdminServerOptions): Handler {
  const { routes, interceptors, maxMessageBytes, publicPage, privatePage } = options;
  const rpc = connectNodeAdapter({ routes, interceptors, readMaxBytes: maxMessageBytes });
  const pageFor = async ({ method, url = "", headers }: Parameters<Handler>[0]): Promise<Page | undefined> => {
    guard.checkSender(headers);
    const path = method === "GET" ? url.replace(/\?.*/, "") : undefined;
    const open = path === "/_login" ? jsonPage(200, guard.describe()) : path && publicPage(path);
    if (open) return open;
    await guard.checkCredentials(headers);
    return path === undefined ? undefined : privatePage(path);
  };
  return async (request, response) => {
    const page = await pageFor(request).catch((error: unknown) => {
      const code = error instanceof FtlError ? error.code : "internal";
      return jsonPage(httpStatus[code], { code, message: messageOf(error) });
    });
    if (!page) return rpc(request, response);
    response.writeHead(page.status, page.headers);
    response.end(page.body);
  };
}

function jsonPage(status: number, value: object): Page {
  return { status, headers: { "content-type": "application/json" }, body: Buffer.from(JSON.stringify(value)) };
}
