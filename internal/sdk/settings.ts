import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { declsOf } from "../../schema/model.ts";
import type * as Api from "./api/settings.ts";
import type { Host } from "./host.ts";

export function settingsApi(host: Host): Pick<typeof Api, "config" | "secret" | "file"> {
  return {
    config: (name, options) => setting(reader(host, "config", name, options)),
    secret: (name, options) => setting(reader(host, "secret", name, options)),
    file: (path) => shippedFile(host, path),
  };
}

function setting<T>(get: () => T): Api.Setting<T> {
  return { get, map: (derive) => setting(whenChanged(get, derive)) };
}

/** Runs `derive` on first use, and again only when `source` gives something else. A throw is not remembered. */
function whenChanged<T, U>(source: () => T, derive: (value: T) => U): () => U {
  let last: { from: T; value: U } | undefined;
  return () => {
    const from = source();
    if (!last || !Object.is(last.from, from)) last = { from, value: derive(from) };
    return last.value;
  };
}

// These are plain errors, not `FtlError`s, whose message would reach the public.
function reader<T>(host: Host, kind: "config" | "secret", name: string, options?: { default?: T }): () => T {
  const currentText = (): string | undefined => {
    const texts = kind === "config" ? configOf(host) : host.settings().secrets;
    if (Object.hasOwn(texts, name)) return texts[name];
    const problem = host.settings().unopened?.[`${kind} ${name}`];
    if (problem) throw new Error(problem);
    return undefined;
  };
  return whenChanged(currentText, (text) => {
    const key = `${host.module.name}.${name}`;
    const decl = declsOf(host.module, kind).find((candidate) => candidate.name === name);
    if (!decl) throw new Error(`the ${kind} ${key} is not in the schema; declare it with its name as a literal`);
    if (text !== undefined) return host.codecs.for(decl.type).parse(text, key) as T;
    if (options && "default" in options) return options.default as T;
    const { nothing } = host.codecs.index.unwrapOptional(decl.type);
    if (nothing) return (nothing === "null" ? null : undefined) as T;
    const command = `ftl ${kind} set ${key}${kind === "config" ? " VALUE" : ""}`;
    throw new Error(`the ${kind} ${key} has no value; set it with: ${command}`);
  });
}

function configOf(host: Host): Record<string, string> {
  const { config, agents } = host.settings();
  const agent = agents && runningAgent(host);
  return (agent && Object.hasOwn(agents, agent) && agents[agent]) || config;
}

function runningAgent(host: Host): string | undefined {
  const [agent, method] = host.invocation()?.verb.split(".") ?? [];
  return method === undefined ? undefined : agent;
}

function shippedFile(host: Host, name: string): Api.ModuleFile {
  // Looked up on each use: one that is declared at the top of a file may be read by several agents.
  const path = (): string => {
    const agent = runningAgent(host);
    const own = agent === undefined ? undefined : host.agentFiles(agent);
    const inside = posix.resolve("/", name);
    const found = own ? own.get(inside.slice(1)) : join(host.filesDir, inside);
    if (found === undefined) throw new Error(`${agent} ships no file ${name}; add it to files in its ftl.toml`);
    return found;
  };
  const read = (): Buffer => {
    try {
      return readFileSync(path());
    } catch (cause) {
      throw new Error(`${host.module.name} ships no file ${name}; add it to files in its ftl.toml`, { cause });
    }
  };
  const text = (): string => new TextDecoder().decode(read());
  return {
    get path() {
      return path();
    },
    text,
    json: () => JSON.parse(text()),
    bytes: () => new Uint8Array(read()),
  };
}
