import { type ISql, PostgresError } from "postgres";

/** The client settles a query through this, which its types leave out. */
interface Query {
  strings?: object;
  reject?(error: unknown): void;
}

/**
 * Makes the errors of a client's tagged queries, and those of its transactions, have as their `cause` the place where the
 * query is written. Their own stack is that of the socket's reader.
 */
export function withOrigins<Client extends ISql>(sql: Client, origins = new WeakMap<object, Error>()): Client {
  return new Proxy(sql, {
    apply(target, self, args) {
      const query: Query = Reflect.apply(target, self, args);
      const { strings, reject } = query;
      if (!strings || !reject) return query;
      // A template's strings are one object for each place, so its stack is taken once.
      const origin = origins.get(strings) ?? new Error("the query");
      origins.set(strings, origin);
      query.reject = (error) => {
        if (error instanceof PostgresError)
          Object.defineProperty(error, "cause", { value: origin, configurable: true });
        reject.call(query, error);
      };
      return query;
    },
    get(target, member) {
      const value: unknown = Reflect.get(target, member);
      if (typeof value !== "function" || (member !== "begin" && member !== "savepoint")) return value;
      const pass = (arg: unknown): unknown =>
        typeof arg === "function" ? (inner: ISql): unknown => arg(withOrigins(inner, origins)) : arg;
      return (...args: unknown[]): unknown => value(...args.map(pass));
    },
  });
}
