import { declsOf } from "../../../schema/model.ts";
import type * as Api from "../api/database.ts";
import type { Host } from "../host.ts";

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
