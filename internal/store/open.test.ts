import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import postgres from "postgres";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { query } from "../../fixtures/support/postgres.ts";
import { storeAt, storeKinds, storePlace } from "../../fixtures/support/stores.ts";
import { migrations as postgresMigrations } from "./postgres/migrations.ts";
import { migrations as sqliteMigrations } from "./sqlite/migrations.ts";

/** Runs SQL on a store that is not open. */
async function tamper({ dataDir, database }, scripts) {
  if (database) return void (await query(database, scripts.postgres));
  using db = new Database(join(dataDir, "store.db"));
  db.run(scripts.sqlite);
}

describe.each(storeKinds)("opening %s", (kind) => {
  test("migrates a store of the first version and keeps its data", async () => {
    const place = await storePlace(kind);
    await tamper(place, {
      sqlite: `${sqliteMigrations[0]} update current_release set revision = 5; pragma user_version = 1`,
      postgres: `${postgresMigrations[0]} update ftl_release set revision = 5;
                 create table ftl_migrations as select 1 as version`,
    });
    const store = await storeAt(place);
    expect(await store.deployments.revision()).toBe(5);
    expect(await store.mailboxes.get(["a"])).toEqual([]);
  });

  test("refuses a store from a newer version, untouched", async () => {
    const place = await storePlace(kind);
    await (await storeAt(place)).close();
    await tamper(place, { sqlite: "pragma user_version = 99", postgres: "insert into ftl_migrations values (99)" });
    const contents = () =>
      place.database ? query(place.database, "table ftl_migrations") : readFileSync(join(place.dataDir, "store.db"));
    const before = [...(await contents())];
    await expect(storeAt(place)).rejects.toThrow(/has format version 99, and this ftl reads up to \d/);
    expect([...(await contents())]).toEqual(before);
  });
});

test("nodes that start together on one PostgreSQL migrate it once", async () => {
  const place = await storePlace("postgres");
  await Promise.all([1, 2, 3, 4].map(() => storeAt(place)));
  expect(await query(place.database, "table ftl_migrations")).toHaveLength(postgresMigrations.length);
});

test("a node that hangs with the migration lock keeps no other from opening a current store", async () => {
  const place = await storePlace("postgres");
  await storeAt(place);
  const hung = postgres(place.database, { max: 1 });
  afterTest(() => hung.end());
  await hung`select pg_advisory_lock(${0x66746c})`;
  expect(await (await storeAt(place)).deployments.revision()).toBe(0);
});

test("refuses a second node on one SQLite folder until the first has closed it", async () => {
  const place = await storePlace("sqlite");
  await (await storeAt(place)).close();
  const first = await storeAt(place);
  await expect(storeAt(place)).rejects.toThrow(`another node is using the store in ${place.dataDir}`);
  await first.close();
  expect(await (await storeAt(place)).deployments.revision()).toBe(0);
});

test("names a file that is not a store", async () => {
  const dataDir = tempDir({ "store.db": "These are my notes, and not a database at all." });
  await expect(storeAt({ dataDir })).rejects.toThrow(/cannot open the store .*store\.db: file is not a database/);
});

test("never shows a database's password", async () => {
  const { host } = new URL((await storePlace("postgres")).database);
  const cases = {
    [`postgres://nobody:hunter2@${host}/none`]: `cannot open the database ${host}/none`,
    [`postgres://nobody@${host}/none?password=hunter2`]: `cannot open the database ${host}/none`,
    [`postgres://nobody:hunter2%zz@${host}/none`]: `cannot open the database ${host}/none`,
    [`postgres://nobody:12/hunter2@${host}/none`]: "not a PostgreSQL URL",
    [`postgres://nobody:hunter2#@${host}/none`]: "not a PostgreSQL URL",
    "postgres://nobody:hunter2": "not a PostgreSQL URL",
    [`mysql://nobody:hunter2@${host}/none`]: "not a PostgreSQL URL",
  };
  for (const [database, problem] of Object.entries(cases)) {
    const error = await storeAt({ dataDir: "", database }).catch((failure) => failure);
    expect(error.message).toContain(problem);
    expect(Bun.inspect([error.message, error.hint, error.cause])).not.toContain("hunter2");
  }
});
