import { Failure, messageOf, systemCode } from "./failure.ts";

export const defaultAdminBind = "127.0.0.1:8892";
export const defaultIngressBind = "127.0.0.1:8891";

/** Where to listen, and the flag that said so. */
export interface Bind {
  host: string;
  port: number;
  flag: string;
}

/** Reads `HOST:PORT`, `:PORT`, `PORT` or `http://HOST:PORT`. Port 0 takes any free one. */
export function parseBind(text: string, flag: string): Bind {
  const [, host, port] = /^(?:https?:\/\/)?(?:(\[[\da-f:.]+\]|[\w.-]*):)?(\d{1,5})\/?$/i.exec(text.trim()) ?? [];
  if (port === undefined || Number(port) > 65535) {
    throw new Failure(`${flag} is "${text}", which is not an address`, "write HOST:PORT, such as 127.0.0.1:9000");
  }
  return { host: host?.replace(/^\[|\]$/g, "") || "127.0.0.1", port: Number(port), flag };
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** The URL at which this machine reaches a listener. */
export function localUrl(host: string, port: number): string {
  const name = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${name.includes(":") ? `[${name}]` : name}:${port}`;
}

export function listenFailure(error: unknown, { host, port, flag }: Bind): Failure {
  const cause = systemCode(error) === "EADDRINUSE" ? `port ${port} is in use` : messageOf(error);
  return new Failure(`cannot listen on ${host}:${port}: ${cause}`, `choose another address with ${flag} HOST:PORT`);
}
