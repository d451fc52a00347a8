import { ConnectError } from "@connectrpc/connect";
import { codeToString } from "@connectrpc/connect/protocol-connect";
import type { Api } from "./api.ts";
import type { Draft, Target } from "./targets.ts";

export interface Answer {
  ok: boolean;
  /** An HTTP status, an error code, or "ok". */
  status: string;
  body: string;
  headers: [string, string][];
  requestId: string | undefined;
}

export async function send(api: Api, target: Target, draft: Draft): Promise<Answer> {
  const body = new TextEncoder().encode(draft.body);
  const headers = parseHeaders(draft.headers);
  if (target.kind === "agent") {
    const agent = `${target.module}.${target.agent.name}`;
    return callAgent(api, { agent, key: draft.address, method: target.method.name, args: draft.body });
  }
  if (target.kind === "route") {
    const reply = await api.console.sendRequest({ method: target.route.method, path: draft.address, headers, body });
    const { status } = reply;
    const pairs = reply.headers.map(({ name, value }): [string, string] => [name, value]);
    return { ok: status < 400, status: String(status), body: textOf(reply.body), ...withRequestId(pairs) };
  }
  const { response, metadata } = await api.verbs.call({
    verb: { module: target.module, name: target.verb.name },
    metadata: { values: headers.map(({ name, value }) => ({ key: name, value })) },
    body,
  });
  const rest = withRequestId((metadata?.values ?? []).map(({ key, value }) => [key, value]));
  if (response.case !== "error") return { ok: true, status: "ok", body: textOf(response.value), ...rest };
  const { code, message, stack } = response.value;
  return { ok: false, status: code, body: stack?.includes(message) ? stack : message, ...rest };
}

async function callAgent(api: Api, request: Parameters<Api["agents"]["callAgent"]>[0]): Promise<Answer> {
  try {
    const { result, requestId } = await api.agents.callAgent(request);
    return { ok: true, status: "ok", body: result, headers: [], requestId };
  } catch (error) {
    const { code, rawMessage, metadata } = ConnectError.from(error);
    const requestId = metadata.get("ftl-request-id");
    // Without one, the call was refused before it reached the agent.
    if (requestId === null) throw error;
    return { ok: false, status: codeToString(code), body: rawMessage, headers: [], requestId };
  }
}

function parseHeaders(text: string): { name: string; value: string }[] {
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  return lines.map((line) => {
    const [, name, value] = /^\s*([^\s:]+)\s*:(.*)$/.exec(line) ?? [];
    if (name === undefined || value === undefined) throw new Error(`"${line}" is not a header: write Name: value`);
    return { name, value: value.trim() };
  });
}

function withRequestId(headers: [string, string][]): Pick<Answer, "headers" | "requestId"> {
  return { headers, requestId: headers.find(([name]) => name.toLowerCase() === "ftl-request-id")?.[1] };
}

function textOf(bytes: Uint8Array | undefined): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return `[${bytes?.length} bytes, not text]`;
  }
}
