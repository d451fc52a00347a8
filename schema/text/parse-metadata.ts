import { parseDuration } from "../duration.ts";
import type { Retry, Verb } from "../model.ts";
import { readRef } from "./parse-type.ts";
import type { Tokens } from "./tokens.ts";

/** For each `+word` that a declaration admits, what reads the rest of it and gives the properties that it sets. */
type Readers<T> = Record<string, (holder: T) => Partial<T>>;

export function withMetadata<T extends object>(tokens: Tokens, holder: T, readers: Readers<T>): T {
  const seen = new Set<string>();
  while (tokens.take("+")) {
    const { text } = tokens.peek();
    if (seen.has(text) && text !== "ingress") tokens.fail(`+${text} is given twice`);
    seen.add(text);
    Object.assign(holder, readers[tokens.expect(...Object.keys(readers))]?.(holder));
  }
  return holder;
}

export function verbMetadata(tokens: Tokens): Readers<Verb> {
  const refs = () => tokens.list(() => readRef(tokens));
  return {
    ingress: ({ ingress = [] }) => {
      tokens.expect("http");
      const method = tokens.name("a method");
      const path = tokens.peek().kind === "string" ? tokens.string() : tokens.read("path", "a path", String);
      return { ingress: [...ingress, { method, path }] };
    },
    cors: () => ({ cors: tokens.list(() => tokens.string()) }),
    subscribe: () => ({ subscribe: tokens.name() }),
    cron: () => ({ cron: tokens.string() }),
    encoding: () => readEncoding(tokens),
    timeout: () => ({ timeoutMs: readDuration(tokens) }),
    calls: () => ({ calls: refs() }),
    publish: () => ({ publishes: refs() }),
    config: () => ({ config: refs() }),
    secrets: () => ({ secrets: refs() }),
    retry: () => ({ retry: readRetry(tokens) }),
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
