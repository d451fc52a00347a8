import type { DescService } from "@bufbuild/protobuf";
import { type Client, Code, ConnectError, createClient, type Interceptor } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-node";
import { defaultAdminBind, localUrl, parseBind } from "../internal/base/address.ts";
import { Failure, systemCode } from "../internal/base/failure.ts";
import { readNodeFile } from "../internal/base/node-file.ts";
import { findProjectRoot } from "../internal/project/project.ts";
import type { Args, Context } from "./command.ts";

export const endpointArgs = {
  endpoint: {
    type: "string",
    value: "URL",
    env: "FTL_ENDPOINT",
    description: "Admin address of the node, instead of the project's own",
  },
} as const satisfies Args;

export interface Connection {
  url: string;
  /** Its methods throw `Failure`s, ready to show. */
  client<Service extends DescService>(service: Service): Client<Service>;
}

/** Nothing listens where the node was expected. */
export class NoNode extends Failure {}

/** Finds the node that a command is meant for. Nothing is sent until a client is used. */
export async function connectNode(context: Context<typeof endpointArgs>): Promise<Connection> {
  const { url, realm } = await locateNode(context);
  const transport = createConnectTransport({ baseUrl: url, httpVersion: "1.1", interceptors: [explain(url, realm)] });
  return { url, client: (service) => unwrapFailures(createClient(service, transport)) };
}

async function locateNode({ args, project }: Context<typeof endpointArgs>): Promise<{ url: string; realm?: string }> {
  if (args.endpoint) return { url: endpointUrl(args.endpoint) };
  const found = findProjectRoot(process.cwd()) === undefined ? undefined : await project();
  if (found?.storedProfile().document.kind === "remote") {
    throw new Failure(`the profile ${found.storedProfile().name} is remote, and this ftl reaches only local nodes`);
  }
  const { host, port } = parseBind(process.env.FTL_BIND || defaultAdminBind, "FTL_BIND");
  return { url: (found && readNodeFile(found.root)?.endpoint) ?? localUrl(host, port), realm: found?.realm };
}

function endpointUrl(text: string): string {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Failure(`the endpoint "${text}" is not an HTTP address`, "write it as http://HOST:PORT");
  }
  return url.href.replace(/\/$/, "");
}

function explain(url: string, realm: string | undefined): Interceptor {
  return (next) => async (request) => {
    // The default port may belong to another project's node, which then refuses.
    if (realm) request.header.set("ftl-realm", realm);
    try {
      return await next(request);
    } catch (error) {
      const { code, rawMessage, cause } = ConnectError.from(error);
      if (code === Code.Unavailable && systemCode(cause)) {
        throw new NoNode(`no node answers at ${url}`, "start one with ftl dev or ftl serve, or pass --endpoint");
      }
      throw new Failure(rawMessage);
    }
  };
}

/** Connect wraps whatever an interceptor throws in an error of its own. */
function unwrapFailures<Methods extends object>(client: Methods): Methods {
  const unwrap = (error: unknown): never => {
    throw error instanceof ConnectError && error.cause instanceof Failure ? error.cause : error;
  };
  const methods = Object.entries(client).map(([name, method]) => [
    name,
    (...args: unknown[]) => {
      const result = method(...args);
      return result instanceof Promise ? result.catch(unwrap) : result;
    },
  ]);
  return Object.fromEntries(methods);
}
