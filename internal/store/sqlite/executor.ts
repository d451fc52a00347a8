import { Database } from "bun:sqlite";
import { messageOf, systemCode } from "../../base/failure.ts";
import type { Reply, Request } from "./connection.ts";

/** Carries out the requests of one connection. */
export function executor(): (request: Request) => Reply {
  let db: Database | undefined;

  function answer(request: Request): unknown[][] {
    if (request.kind === "open") db = new Database(request.path, { create: true });
    if (!db) throw new Error("the database is not open");
    const open = db;
    switch (request.kind) {
      case "open":
        return [];
      case "close":
        open.close();
        return [];
      case "read":
        return request.steps.flatMap(({ sql, each }) => each.map((values) => open.query(sql).all(...values)));
      case "write":
        open.transaction(() => {
          for (const { sql, each } of request.steps) {
            const statement = open.query(sql);
            for (const values of each) statement.run(...values);
          }
        })();
        return [];
      case "script":
        open.transaction(() => open.run(request.sql)).exclusive();
        return [];
    }
  }

  return (request) => {
    try {
      return { results: answer(request) };
    } catch (error) {
      return { message: messageOf(error), code: systemCode(error) };
    }
  };
}
