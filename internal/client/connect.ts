import type { DescService } from "@bufbuild/protobuf";
import { type Client, Code, ConnectError, createClient, type Interceptor } from "@connectrpc/connect";
import { compressionGzip, createConnectTransport } from "@connectrpc/connect-node";
import { Failure, systemCode } from "../base/failure.ts";
import { schemeHint } from "./scheme-hint.ts";

export interface Target {
  url: string;
  token: string | undefined;
  /** Set where the address may belong to another project's node, which then refuses. */
  realm: string | undefined;
  /** What named the address, unless it is the node at hand. */
  chosenBy?: string;
  /**
   * What to do if nothing answers there, if it refuses the credentials, and, where `ftl config` and `ftl secret`
   * would go to another cluster, if it asks for a value.
   */
  hints: { absent: string; refused: string; settings?: string };
}

export interface Connection {
  url: string;
  /** Its methods throw `Failure`s, ready to show. */
  client<Service extends DescService>(service: Service): Client<Service>;
}

/** Nothing listens where the node was expected. */
export class NoNode extends Failure {}

/** Nothing is sent until a client is used. */
export function connect(target: Target): Connection {
  const transport = createConnectTransport({
    baseUrl: target.url,
    httpVersion: "1.1",
    interceptors: [introduce(target)],
    sendCompression: compressionGzip,
    compressMinBytes: 64 * 1024,
  });
  return { url: target.url, client: (service) => unwrapFailures(createClient(service, transport)) };
}

function introduce(target: Target): Interceptor {
  return (next) => async (request) => {
    if (target.realm) request.header.set("ftl-realm", target.realm);
    if (target.token) request.header.set("authorization", `Bearer ${checkedToken(target.token, target.hints.refused)}`);
    try {
      return await next(request);
    } catch (error) {
      throw explain(ConnectError.from(error), target);
    }
  };
}

/** The error of `Headers` would quote it. */
function checkedToken(token: string, hint: string): string {
  if (/^[!-~]+$/.test(token.trim())) return token.trim();
  throw new Failure("the token holds a space or another character that a header cannot carry", hint);
}

function explain({ code, rawMessage, cause }: ConnectError, target: Target): Failure {
  const { url, hints } = target;
  if (code === Code.Unauthenticated) return new Failure(`${url}: ${rawMessage}`, hints.refused);
  if (code === Code.NotFound && rawMessage.startsWith("no route matches")) {
    return new Failure(`${url} is a node's public port`, "use its admin port, which --bind sets: 8892 by default");
  }
  const system = systemCode(cause);
  if (system === undefined) return answeredFailure(rawMessage, target);
  if (/CERT|SIGNATURE/.test(system)) {
    return new Failure(`the certificate of ${url} is not trusted: ${rawMessage}`, "name its CA in NODE_EXTRA_CA_CERTS");
  }
  if (code === Code.Unavailable) return new NoNode(`no node answers at ${url}`, hints.absent);
  return new Failure(`the connection to ${url} broke: ${rawMessage}`, schemeHint(url, cause));
}

function answeredFailure(message: string, { url, chosenBy, hints }: Target): Failure {
  const where = chosenBy && `the cluster is ${url}, which ${chosenBy} names`;
  // Pasted as it came, the node's advice would change the active profile's cluster.
  const advice = hints.settings ? message.replace(/ftl (?=(config|secret) set )/g, "ftl -e NAME ") : message;
  return new Failure(advice, advice === message ? where : `${where}\n  ${hints.settings}`);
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
