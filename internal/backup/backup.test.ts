import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startEngine } from "../../fixtures/support/engine.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { query } from "../../fixtures/support/postgres.ts";
import { storeAt, storeKinds, storePlace } from "../../fixtures/support/stores.ts";
import { tables } from "../store/tables.ts";
import { dumpStore, loadStore } from "../store/transfer.ts";
import { backupOf, restoreBackup, saveBackup } from "./backup.ts";
import { readBackup } from "./backup-file.ts";

const schema = "module a { topic t Any subscription s a.t }";
const odd = `é😀 "quoted" \\N \\. \n\r\t\x01\x02\u2028`;
const allBytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);

async function backUp(place) {
  const file = join(tempDir(), "backup");
  await saveBackup(file, backupOf(place));
  return file;
}

/** A store with something in every area, which is still open. */
async function filled(kind, count) {
  const place = await storePlace(kind);
  const store = await storeAt(place);
  await store.deployments.putArtefacts([{ digest: "d", bytes: allBytes }]);
  for (const [from, id] of ["z", "a"].entries()) {
    const add = [{ id, module: "a", manifest: "d", artefacts: ["d", odd], createdAt: 2e12 }];
    await store.deployments.switch({ from, realm: "shop", policy: { odd }, add, remove: [] });
  }
  await store.records.write("s", { put: [{ key: odd, value: "" }] });
  const engine = await startEngine(store, schema);
  const events = [odd, "x".repeat(2_000_000), ...Array.from({ length: count }, (_, n) => n)];
  await Promise.all(events.map((event) => engine.publish("a.t", event)));
  return { place, store, engine, events };
}

const contents = async ({ deployments, records }) => [
  await deployments.release(),
  await deployments.history(),
  [...(await deployments.artefact("d"))],
  await records.list("s"),
  await records.version("s"),
];

test("moves everything from SQLite to PostgreSQL and back", async () => {
  const { place, store, events } = await filled("sqlite", 2100);
  const [postgres, sqlite] = [await storePlace("postgres"), await storePlace("sqlite")];
  await restoreBackup(await backUp(place), postgres);
  await restoreBackup(await backUp(postgres), sqlite);
  for (const copy of [await storeAt(postgres), await storeAt(sqlite)]) {
    expect(await contents(copy)).toEqual(await contents(store));
    const engine = await startEngine(copy, schema.replace("}", "verb on(Any) Unit +subscribe s }"));
    await engine.rest();
    expect(engine.requests("a.on")).toEqual(events);
  }
});

describe.each(storeKinds)("on %s", (kind) => {
  test("reads one moment while the store is written to, and restores only into an empty store", async () => {
    const { place, engine, events } = await filled(kind, 3);
    let messages = 0;
    for await (const { table, rows } of dumpStore(place)) {
      await engine.publish("a.t", "later");
      if (table.name === "messages") messages += rows.length;
    }
    expect(messages).toBe(events.length);
    const file = await backUp(place);
    await expect(restoreBackup(file, place)).rejects.toThrow(kind === "sqlite" ? "another node" : "is not empty");

    const target = await storePlace(kind);
    async function* cutOff() {
      yield* readBackup(file);
      throw new Error("the file went away");
    }
    await expect(loadStore(target, cutOff())).rejects.toThrow("the file went away");
    await restoreBackup(file, target);
    await expect(restoreBackup(file, target)).rejects.toThrow("is not empty: it has rows in current_release");
  });

  test("backs up every column but those of sessions, and refuses a place with no store", async () => {
    const place = await storePlace(kind);
    const dir = tempDir();
    await expect(saveBackup(join(dir, "backup"), backupOf(place))).rejects.toThrow(/no store in|nothing of FTL's/);
    expect([readdirSync(dir), readdirSync(place.dataDir)]).toEqual([[], []]);

    await storeAt(place);
    using db = place.database ? undefined : new Database(join(place.dataDir, "store.db"), { readonly: true });
    const columns = db
      ? db
          .query(
            "select t.name || '.' || c.name as name from sqlite_schema t, pragma_table_info(t.name) c where t.type = 'table'",
          )
          .all()
      : await query(
          place.database,
          "select table_name || '.' || column_name as name from information_schema.columns where table_schema = 'public'",
        );
    const listed = tables.flatMap(({ name, postgresName, columns, orderBy = [] }) =>
      Object.keys(columns)
        .concat(orderBy)
        .map((column) => `${db ? name : postgresName}.${column}`),
    );
    const kept = columns
      .map(({ name }) => name)
      .filter((name) => !/^ftl_(sessions|migrations)\.|mailboxes\.owner$/.test(name));
    expect(listed.sort()).toEqual(kept.sort());
  });
});

test("refuses a file that is changed, cut short, foreign or newer, and writes nothing", async () => {
  const place = await storePlace("sqlite");
  await (await storeAt(place)).records.write("s", { put: [{ key: "k", value: "precious" }] });
  const file = await backUp(place);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const bytes = readFileSync(file);
  const edited = (from, to) => Bun.gzipSync(Buffer.from(Bun.gunzipSync(bytes)).toString().replace(from, to));
  const cases = [
    [edited("precious", "worthless"), "its checksum does not match"],
    [edited(/\{"sha256.*\n/, ""), "it is cut short"],
    [edited(/$/, "[]\n"), "it goes on after its checksum"],
    [bytes.subarray(0, -20), "is damaged, or is not an FTL backup"],
    ["", "is damaged, or is not an FTL backup"],
    ["my notes", "is damaged, or is not an FTL backup"],
    [edited('"version":1', '"version":2'), "has format version 2, which this ftl does not know"],
    [edited('"records"', '"future"'), 'has the table "future"'],
    [edited('"realm"', '"x); drop table records; --"'), "has the column"],
  ];
  const target = await storePlace("sqlite");
  for (const [content, problem] of cases) {
    writeFileSync(file, content);
    await expect(restoreBackup(file, target)).rejects.toThrow(problem);
  }
  await expect(restoreBackup(`${file}.missing`, target)).rejects.toThrow("cannot read");
  expect(readdirSync(target.dataDir)).toEqual([]);
});

describe("local databases", () => {
  const large = crypto.getRandomValues(new Uint8Array(2 ** 20 + 1));
  const files = { "format.json": "{}", "pg19/base/1": large, "pg19/empty": "" };
  const folderOf = ({ dataDir }) => join(dataDir, "databases/a.main");

  async function backedUp() {
    const place = await storePlace("sqlite");
    await storeAt(place);
    writeFiles(folderOf(place), { ...files, "pg19.new/half": "" });
    mkdirSync(join(folderOf(place), "pg19/bare"));
    return backUp(place);
  }

  test("are restored beside a SQLite store, but never over one that is there", async () => {
    const [file, target, taken] = [await backedUp(), await storePlace("sqlite"), await storePlace("sqlite")];
    expect((await restoreBackup(file, target)).databases).toEqual(["a.main"]);
    expect(readdirSync(folderOf(target), { recursive: true }).sort()).toEqual(
      [...Object.keys(files), "pg19", "pg19/base", "pg19/bare"].sort(),
    );
    expect(large.toHex() === readFileSync(join(folderOf(target), "pg19/base/1"), "hex")).toBe(true);

    writeFiles(folderOf(taken), { mine: "" });
    await expect(restoreBackup(file, taken)).rejects.toThrow("a.main exists, and the backup has that database too");
    expect(readdirSync(folderOf(taken))).toEqual(["mine"]);
  });

  const fileOf = (row) => {
    const text = `{"format":"ftl-backup","version":1}\n{"table":"database_files","columns":["database","path","content"]}\n${row}\n`;
    const sha256 = Bun.CryptoHasher.hash("sha256", text, "hex");
    return join(tempDir({ backup: Bun.gzipSync(`${text}${JSON.stringify({ sha256 })}\n`) }), "backup");
  };

  test("are read as the first release wrote them", async () => {
    const target = await storePlace("sqlite");
    await restoreBackup(fileOf('["a.main","format.json","7b7d"]'), target);
    expect(readFileSync(join(folderOf(target), "format.json"), "utf8")).toBe("{}");
  });

  test.each(['["a.main","../../x","00"]', '["..","x","00"]', '["a.main","/x",null]'])(
    "stay in their folder: %s",
    async (row) => {
      const dataDir = join(tempDir(), "data");
      await expect(restoreBackup(fileOf(row), { dataDir })).rejects.toThrow("has no proper place");
      expect(existsSync(dataDir)).toBe(false);
    },
  );
});
