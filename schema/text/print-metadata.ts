import { formatDuration } from "../duration.ts";
import type { Agent, AgentEndpoint, AgentMethod, ContextHeaders, Ref, Retry, Uses, Verb } from "../model.ts";
import { quote } from "../names.ts";
import { printName, printRef, printType } from "./print-type.ts";

/** What follows each `+` under a declaration. */
export type Metadata = (string | false | undefined)[];

export function verbMetadata(verb: Verb): Metadata {
  return [
    ...(verb.ingress ?? []).map(({ method, path }) => `ingress http ${printName(method)} ${printPath(path)}`),
    strings("cors", verb.cors),
    verb.failure && `failure ${printType(verb.failure)}`,
    verb.auth && "auth",
    verb.subscribe !== undefined && `subscribe ${printName(verb.subscribe)}`,
    verb.cron !== undefined && `cron ${quote(verb.cron)}`,
    verb.strict && "encoding strict",
    timeout(verb.timeoutMs),
    ...contextMetadata(verb),
    ...usesMetadata(verb),
    verb.retry && `retry ${printRetry(verb.retry)}`,
  ];
}

export function agentMetadata(agent: Agent): Metadata {
  return [
    agent.mount !== undefined && `mount ${printPath(agent.mount)}`,
    strings("cors", agent.cors),
    agent.auth && "auth",
    agent.phantom && "phantom",
    agent.webhookSuffix !== undefined && `webhook-suffix ${printPath(agent.webhookSuffix)}`,
    ...contextMetadata(agent),
  ];
}

export function methodMetadata(method: AgentMethod): Metadata {
  return [
    ...(method.endpoints ?? []).map((endpoint) => `endpoint ${printEndpoint(endpoint)}`),
    method.readOnly && "readonly",
    timeout(method.timeoutMs),
    method.webhooks && `webhooks ${method.webhooks.map(printType).join(", ")}`,
    ...usesMetadata(method),
  ];
}

export function printEndpoint({ method, path, headers, cors, auth, errStatus }: AgentEndpoint): string {
  const bound = headers && Object.entries(headers).map(([header, param]) => `${quote(header)} = ${printName(param)}`);
  return [
    `${printName(method)} ${printPath(path)}`,
    bound && `headers ${bound.join(", ")}`,
    strings("cors", cors),
    auth !== undefined && `auth ${auth}`,
    errStatus !== undefined && `err-status ${errStatus}`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function printRetry(retry: Retry): string {
  const policy = `${retry.attempts} ${formatDuration(retry.minBackoffMs)} ${formatDuration(retry.maxBackoffMs)}`;
  return retry.catch ? `${policy} catch ${printRef(retry.catch)}` : policy;
}

function contextMetadata({ requestHeaders, responseHeaders }: ContextHeaders): Metadata {
  return [strings("request-headers", requestHeaders), strings("response-headers", responseHeaders)];
}

function usesMetadata({ calls, publishes, config, secrets, databases }: Uses): Metadata {
  const refs = (word: string, list: Ref[] | undefined) => list && `${word} ${list.map(printRef).join(", ")}`;
  return [
    refs("calls", calls),
    refs("publish", publishes),
    refs("config", config),
    refs("secrets", secrets),
    refs("databases", databases),
  ];
}

function timeout(ms: number | undefined): string | false {
  return ms !== undefined && `timeout ${formatDuration(ms)}`;
}

function strings(word: string, list: string[] | undefined): string | undefined {
  return list && `${word} ${list.map(quote).join(", ")}`;
}

function printPath(path: string): string {
  return /^\/(?!\/)[!-~]*$/.test(path) ? path : quote(path);
}
