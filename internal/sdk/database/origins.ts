import { type ISql, PostgresError } from "postgres";
import type { Host } from "../host.ts";
import { renewStatement, type SentQuery } from "./stale-statement.ts";

/** The client settles a query through these, which its types leave out. */
interface Query extends SentQuery {
  strings?: object;
  resolve?(rows?: { length: number; columns?: unknown[] | null }): void;
  reject?(error: unknown): void;
}

/**
 * Makes the errors of a client's tagged queries, and those of its transactions, have as their `cause` the place where the
 * query is written. Their own stack is that of the socket's reader. A call is also told the place of its last query that found no rows.
 * A query that a change of its table has outdated is sent once more.
 */
export function withOrigins<Client extends ISql>(
  sql: Client,
  host: Pick<Host, "invocation">,
  origins = new WeakMap<object, Error>(),
): Client {
  return new Proxy(sql, {
    apply(target, self, args) {
      const query: Query = Reflect.apply(target, self, args);
      const { strings, resolve, reject } = query;
      if (!strings || !resolve || !reject) return query;
      // A template's strings are one object for each place, so its stack is taken once.
      const origin = origins.get(strings) ?? new Error("the query");
      origins.set(strings, origin);
      const invocation = host.invocation();
      query.resolve = (rows) => {
        if (invocation && rows?.length === 0 && rows.columns?.length) invocation.emptyQuery = origin;
        resolve.call(query, rows);
      };
      let repeated = false;
      query.reject = (error) => {
        if (renewStatement(query, error) && !repeated) {
          repeated = true;
          // Not from inside the client's reader, which has yet to finish with the failed attempt.
          return queueMicrotask(() => query.run?.());
        }
        if (error instanceof PostgresError)
          Object.defineProperty(error, "cause", { value: origin, configurable: true });
        reject.call(query, error);
      };
      return query;
    },
    get(target, member) {
      const value: unknown = Reflect.get(target, member);
      if (typeof value !== "function") return value;
      if (member === "reserve")
        return async (...args: unknown[]): Promise<ISql> => withOrigins(await value(...args), host, origins);
      if (member !== "begin" && member !== "savepoint") return value;
      const pass = (arg: unknown): unknown =>
        typeof arg === "function" ? (inner: ISql): unknown => arg(withOrigins(inner, host, origins)) : arg;
      return (...args: unknown[]): unknown => value(...args.map(pass));
    },
  });
}
