import { parseDuration } from "../duration.ts";
import type { Agent, AgentEndpoint, AgentMethod, ContextHeaders, Retry, Uses, Verb } from "../model.ts";
import { readRef, readType } from "./parse-type.ts";
import type { Tokens } from "./tokens.ts";

/** For each `+word` that a declaration admits, what reads the rest of it and gives the properties that it sets. */
type Readers<T> = Record<string, (holder: T) => Partial<T>>;

export function withMetadata<T extends object>(tokens: Tokens, holder: T, readers: Readers<T>): T {
  const seen = new Set<string>();
  while (tokens.take("+")) {
    const { text } = tokens.peek();
    if (seen.has(text) && text !== "ingress" && text !== "endpoint") tokens.fail(`+${text} is given twice`);
    seen.add(text);
    Object.assign(holder, readers[tokens.expect(...Object.keys(readers))]?.(holder));
  }
  return holder;
}

export function verbMetadata(tokens: Tokens): Readers<Verb> {
  return {
    ingress: ({ ingress = [] }) => {
      tokens.expect("http");
      return { ingress: [...ingress, { method: tokens.name("a method"), path: readPath(tokens) }] };
    },
    cors: () => ({ cors: tokens.strings() }),
    failure: () => ({ failure: readType(tokens) }),
    auth: () => ({ auth: true }),
    subscribe: () => ({ subscribe: tokens.name() }),
    cron: () => ({ cron: tokens.string() }),
    encoding: () => readEncoding(tokens),
    timeout: () => ({ timeoutMs: readDuration(tokens) }),
    ...contextMetadata(tokens),
    ...usesMetadata(tokens),
    retry: () => ({ retry: readRetry(tokens) }),
  };
}

export function agentMetadata(tokens: Tokens): Readers<Agent> {
  return {
    mount: () => ({ mount: readPath(tokens) }),
    cors: () => ({ cors: tokens.strings() }),
    auth: () => ({ auth: true }),
    phantom: () => ({ phantom: true }),
    "webhook-suffix": () => ({ webhookSuffix: readPath(tokens) }),
    ...contextMetadata(tokens),
  };
}

export function methodMetadata(tokens: Tokens): Readers<AgentMethod> {
  return {
    endpoint: ({ endpoints = [] }) => ({ endpoints: [...endpoints, readEndpoint(tokens)] }),
    readonly: () => ({ readOnly: true }),
    timeout: () => ({ timeoutMs: readDuration(tokens) }),
    webhooks: () => ({ webhooks: tokens.list(() => readType(tokens)) }),
    ...usesMetadata(tokens),
  };
}

function readEndpoint(tokens: Tokens): AgentEndpoint {
  const binding = (): [string, string] => {
    const header = tokens.string();
    tokens.expect("=");
    return [header, tokens.name("a parameter")];
  };
  return {
    method: tokens.name("a method"),
    path: readPath(tokens),
    headers: tokens.take("headers") ? Object.fromEntries(tokens.list(binding)) : undefined,
    cors: tokens.take("cors") ? tokens.strings() : undefined,
    auth: tokens.take("auth") ? tokens.expect("true", "false") === "true" : undefined,
    errStatus: tokens.take("err-status") ? readInteger(tokens) : undefined,
  };
}

function readPath(tokens: Tokens): string {
  return tokens.peek().kind === "string" ? tokens.string() : tokens.read("path", "a path", String);
}

function contextMetadata(tokens: Tokens): Readers<ContextHeaders> {
  return {
    "request-headers": () => ({ requestHeaders: tokens.strings() }),
    "response-headers": () => ({ responseHeaders: tokens.strings() }),
  };
}

function usesMetadata(tokens: Tokens): Readers<Uses> {
  const refs = () => tokens.list(() => readRef(tokens));
  return {
    calls: () => ({ calls: refs() }),
    publish: () => ({ publishes: refs() }),
    config: () => ({ config: refs() }),
    secrets: () => ({ secrets: refs() }),
    databases: () => ({ databases: refs() }),
  };
}

export function readEncoding(tokens: Tokens): { strict: true } {
  tokens.expect("strict");
  return { strict: true };
}

export function readRetry(tokens: Tokens): Retry {
  return {
    attempts: readInteger(tokens),
    minBackoffMs: readDuration(tokens),
    maxBackoffMs: readDuration(tokens),
    catch: tokens.take("catch") ? readRef(tokens) : undefined,
  };
}

export function readInteger(tokens: Tokens): number {
  return tokens.read("number", "an integer", (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : undefined));
}

function readDuration(tokens: Tokens): number {
  return tokens.read("number", "a duration such as 30s", parseDuration);
}
