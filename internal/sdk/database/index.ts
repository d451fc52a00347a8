import { FtlError } from "../../../schema/errors.ts";
import { declsOf } from "../../../schema/model.ts";
import type * as Api from "../api/database.ts";
import type { Host, Invocation } from "../host.ts";

/** Only a module that declares a database pays for the client's code. */
export async function databaseApi(host: Host): Promise<Pick<typeof Api, "database">> {
  const declared = declsOf(host.module, "database").map(({ name }) => name);
  const client = declared.length > 0 ? (await import("./client.ts")).databaseClient : undefined;
  const clients = new Map<string, Api.Database>();
  return {
    database(name, { camelCase = false } = {}) {
      if (!client || !declared.includes(name)) {
        throw new Error(
          `the database ${host.module.name}.${name} is not in the schema; declare it with its name as a literal`,
        );
      }
      const key = `${name} ${camelCase}`;
      const made = clients.get(key) ?? client(host, name, camelCase);
      clients.set(key, made);
      return made;
    },
  };
}

/** PostgreSQL refuses a character that JSON and URLs can carry. Any client can send it, so it is no fault of the module. */
export function asBadInput(error: unknown): FtlError | undefined {
  const isNul =
    error instanceof Error && error.name === "PostgresError" && /^invalid byte sequence .*: 0x00$/.test(error.message);
  return isNul
    ? new FtlError("invalid_argument", "text cannot hold the character U+0000", { cause: error })
    : undefined;
}

/** A row's type is only the programmer's word, so a missing row shows later, as an `undefined` somewhere else. */
export function blameEmptyQuery(error: unknown, { emptyQuery }: Invocation): void {
  if (!emptyQuery || !(error instanceof Error) || error.cause !== undefined) return;
  if (!/^(TypeError: .*undefined|CodecError: .*got nothing$)/.test(String(error))) return;
  const cause = Object.assign(new Error("the query that returned no rows"), { stack: emptyQuery.stack });
  Object.assign(error, { message: `${error.message}, after a query returned no rows`, cause });
}
