import { createServer as createHttp1 } from "node:http";
import { createServer as createHttp2 } from "node:http2";
import { type AddressInfo, createServer, type Socket } from "node:net";
import type { ConnectRouter, Interceptor } from "@connectrpc/connect";
import { connectNodeAdapter } from "@connectrpc/connect-node";
import { type Bind, isLoopback, listenFailure, localUrl } from "../base/address.ts";
import { Failure } from "../base/failure.ts";
import { drained } from "../base/within.ts";

type Handler = ReturnType<typeof connectNodeAdapter>;

export interface AdminServerOptions {
  bind: Bind;
  routes(router: ConnectRouter): void;
  interceptors: Interceptor[];
  maxMessageBytes: number;
}

export interface AdminServer {
  url: string;
  /** Stops accepting, and lets requests under way finish for up to `graceMs`. */
  stop(graceMs: number): Promise<void>;
}

/**
 * Serves Connect, gRPC and gRPC-Web on one port. It is not `Bun.serve`, which sends no trailers: gRPC needs
 * `node:http2`, so each connection goes to the HTTP/2 or the HTTP/1.1 server by its first bytes.
 */
export async function startAdminServer(options: AdminServerOptions): Promise<AdminServer> {
  const { bind, routes, interceptors, maxMessageBytes } = options;
  if (!isLoopback(bind.host)) {
    throw new Failure(
      `the admin port has no authentication, so it cannot listen on ${bind.host}`,
      `use ${bind.flag} 127.0.0.1:${bind.port}`,
    );
  }
  const rpc = guarded(connectNodeAdapter({ routes, interceptors, readMaxBytes: maxMessageBytes }));
  let active = 0;
  const handler: Handler = (request, response) => {
    active++;
    response.once("close", () => active--);
    rpc(request, response);
  };
  const http1 = createHttp1({ requestTimeout: 0 }, handler);
  const http2 = createHttp2(handler);
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
    socket.once("readable", function sniff() {
      const head: Buffer | null = socket.read(3);
      if (!head) return void socket.once("readable", sniff);
      socket.unshift(head);
      (head.toString() === "PRI" ? http2 : http1).emit("connection", socket);
    });
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", (error) => reject(listenFailure(error, bind))).listen(bind.port, bind.host, resolve);
  });
  return {
    url: localUrl(bind.host, (server.address() as AddressInfo).port),
    async stop(graceMs) {
      server.close();
      await drained(graceMs, () => active);
      for (const socket of sockets) socket.destroy();
    },
  };
}

function guarded(handler: Handler): Handler {
  return (request, response) => {
    const { host, origin, ":authority": authority } = request.headers;
    const refusal = checkSender(String(authority ?? host ?? ""), origin);
    if (refusal === undefined) return handler(request, response);
    response.writeHead(403, { "content-type": "application/json" });
    response.end(JSON.stringify({ code: "permission_denied", message: refusal }));
  };
}

/** A web page can reach loopback too: by a name that it rebinds (seen in Host), or directly (seen in Origin). */
function checkSender(host: string, origin: string | undefined): string | undefined {
  if (!isLoopback(host.replace(/:\d+$/, ""))) return `the admin port does not answer to the host "${host}"`;
  if (origin !== undefined && URL.parse(origin)?.host !== host) return `the admin port refuses pages from ${origin}`;
  return undefined;
}
