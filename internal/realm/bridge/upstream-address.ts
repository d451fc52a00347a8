import { quote } from "../../../schema/names.ts";
import { Failure } from "../../base/failure.ts";
import { headerProblem } from "../../sdk/envelope.ts";

/** `HOST:PORT` means no TLS. */
export function upstreamUrl(address: string): string {
  const url = URL.parse(address.includes("://") ? address : `http://${address}`);
  if (url?.username || url?.password)
    throw new Failure("the upstream's URL holds credentials", "pass them with --header");
  if (!url || !/^https?:$/.test(url.protocol) || url.search) {
    throw new Failure(
      `${quote(address)} is not the address of a server`,
      "write HOST:PORT, or an http:// or https:// URL",
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

/** Reads `Name: value` lines. An error never quotes a value, which is likely a credential. */
export function upstreamHeaders(lines: string[] = []): Headers {
  const headers = new Headers();
  for (const line of lines) {
    const [, name, value = ""] = /^([\w-]+):(.*)$/s.exec(line) ?? [];
    const problem = name === undefined ? 'expected "Name: value"' : headerProblem(name, value);
    if (name === undefined || problem) throw new Failure(`--header: ${problem}`);
    headers.append(name, value);
  }
  return headers;
}
