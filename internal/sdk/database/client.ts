import postgres, { type Sql } from "postgres";
import { dsnName } from "../../../schema/model.ts";
import type { Host } from "../host.ts";
import { withOrigins } from "./origins.ts";

/** The members of a client that talk to the server. */
const talking = new Set<PropertyKey>([
  "begin",
  "unsafe",
  "batch",
  "file",
  "reserve",
  "notify",
  "listen",
  "subscribe",
  "largeObject",
]);

/** How long the queries on a URL that was replaced may go on. */
const drainSeconds = 60;

/** Stands in for the pool of whichever URL is in force. */
export function databaseClient(host: Host, name: string, camelCase: boolean): Sql {
  const key = `${host.module.name}.${name}`;
  const secret = dsnName(name);
  let current: { json: string; pool: Sql } | undefined;

  function pool(): Sql {
    const json = host.settings().secrets[secret];
    if (json === undefined) {
      throw new Error(`the database ${key} has no URL; set it with: ftl secret set ${dsnName(key)}`);
    }
    if (current?.json !== json) {
      const replaced = current?.pool;
      current = { json, pool: withOrigins(connect(JSON.parse(json), key, camelCase), host) };
      void replaced?.end({ timeout: drainSeconds });
    }
    return current.pool;
  }

  /** A replay would write again, and could read something else than the first run did. */
  function refuseInReplayedCode(): void {
    if (!host.journal()) return;
    throw new Error(`an agent may query ${key} only inside a step: await step("name", () => db\`…\`)`);
  }

  return new Proxy((() => {}) as unknown as Sql, {
    apply(_, self, args) {
      refuseInReplayedCode();
      return Reflect.apply(pool(), self, args);
    },
    get(_, member) {
      if (talking.has(member)) refuseInReplayedCode();
      return Reflect.get(pool(), member);
    },
  });
}

function connect(url: string, key: string, camelCase: boolean): Sql {
  return postgres(url, {
    onnotice: false,
    // Calls are waiting, so a database that is back must be noticed soon.
    backoff: (attempts) => Math.min(attempts * 0.1, 1),
    connection: { application_name: `ftl ${key}` },
    types: { int8: { to: 20, from: [20], serialize: String, parse: parseInteger } },
    // Names of columns only: the keys inside JSON values are the user's data.
    ...(camelCase && { transform: { column: postgres.camel.column } }),
  });
}

/** Ids and counts are `bigint` in PostgreSQL, and the client would give them as text. */
function parseInteger(text: string): number | bigint {
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}
