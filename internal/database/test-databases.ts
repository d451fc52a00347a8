import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Sql } from "postgres";
import { dsnName } from "../../schema/model.ts";
import { databasesIn } from "../artefact/migrations.ts";
import { LocalDatabase } from "./local/local-database.ts";
import { connectTo, migrate } from "./migrate.ts";

export interface TestDatabases {
  /** A module's secrets that hold the URLs of its databases, as JSON texts. */
  secrets(module: string): Record<string, string>;
  /** Puts back the rows and sequences that the migrations left. Connections stay open. */
  reset(): Promise<void>;
  stop(): Promise<void>;
}

/** Under a test's time limit, so that a deadlock is reported as what it is. */
const patienceMs = 3000;
const copies = "ftl_test_copies";

/** Migrated, temporary databases for built modules. */
export async function startTestDatabases(modules: Parameters<typeof databasesIn>[0][]): Promise<TestDatabases> {
  await using parts = new AsyncDisposableStack();
  const starting = modules.flatMap(databasesIn).map(async (source) => {
    const key = `${source.module}.${source.name}`;
    const dir = mkdtempSync(join(tmpdir(), "ftl-test-db-"));
    parts.defer(() => rmSync(dir, { recursive: true, force: true }));
    // The client whose transaction or query it was gets the same message.
    const database = await LocalDatabase.open({ key, dir, scratch: true, patienceMs, warn() {} });
    parts.defer(() => database.stop());
    const target = { key, url: database.url, local: false };
    const sql = parts.use(await connectTo({ ...target, local: true }));
    await migrate(sql, source, target, () => {});
    return { source, database, sql, restore: await snapshot(sql) };
  });
  await Promise.allSettled(starting);
  const started = await Promise.all(starting);
  const running = parts.move();
  return {
    secrets: (module) =>
      Object.fromEntries(
        started
          .filter(({ source }) => source.module === module)
          .map(({ source, database }) => [dsnName(source.name), JSON.stringify(database.url)]),
      ),
    async reset() {
      for (const { database, sql, restore } of started) {
        database.rollBack();
        await sql.unsafe(restore);
      }
    },
    stop: () => running.disposeAsync(),
  };
}

/** Copies every table, and returns the statements that bring their rows back. */
async function snapshot(sql: Sql): Promise<string> {
  const relations = await sql<{ name: string; kind: string; columns: string | null; filled: boolean }[]>`
    select format('%I.%I', nspname, relname) as name, relkind as kind, relispopulated as filled, (
      select string_agg(quote_ident(attname), ', ') from pg_attribute
      where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''
    ) as columns
    from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'S', 'm') and nspname !~ '^(pg_|information_schema$)' order by c.oid`;
  await sql`create schema ${sql(copies)}`;
  const tables = relations.filter(({ kind }) => kind === "r").map(({ name }) => name);
  // As a replica, it runs no triggers and checks no foreign keys.
  const statements = ["set local session_replication_role = replica"];
  if (tables.length > 0) statements.push(`truncate ${tables.join(", ")} cascade`);
  for (const [index, { name, kind, columns }] of relations.entries()) {
    if (kind === "m" || !columns) continue;
    const copy = `${copies}.t${index}`;
    await sql.unsafe(`create table ${copy} as select ${columns} from only ${name}`);
    statements.push(
      kind === "r"
        ? `insert into ${name} (${columns}) overriding system value select * from ${copy}`
        : `select setval('${name.replaceAll("'", "''")}', last_value, is_called) from ${copy}`,
    );
  }
  const views = relations.filter(({ kind, filled }) => kind === "m" && filled);
  return [...statements, ...views.map(({ name }) => `refresh materialized view ${name}`)].join(";\n");
}
