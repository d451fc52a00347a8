import { lineBatches } from "../../base/lines.ts";
import { pendingMigrations } from "../store.ts";
import { checkCurrent, eachColumn, notEmpty, type Rows, tables } from "../tables.ts";
import { migrations } from "./migrations.ts";
import { connectPostgres, migrate, placeOf } from "./open.ts";

export async function* dumpPostgres(url: string): AsyncGenerator<Rows> {
  const place = placeOf(url);
  const sql = connectPostgres(url, "ftl backup", { max: 1, query_timeout: 0 });
  try {
    // Reserved, so that a lost connection is an error and not a new one outside the snapshot.
    const tx = await sql.reserve();
    await tx`begin isolation level repeatable read read only`;
    const [known] = await tx`select where to_regclass('ftl_migrations') is not null`;
    const [row] = known ? await tx<{ version: number }[]>`select max(version) as version from ftl_migrations` : [];
    const version = row?.version ?? 0;
    checkCurrent(pendingMigrations(migrations, version, place), version, place);
    for (const table of tables) {
      const plain = (name: string): string => name;
      const bytes = (name: string): string => `encode(${name}, 'hex')`;
      const values = eachColumn(table, { text: plain, integer: plain, boolean: plain, list: plain, bytes });
      const order = table.orderBy ? `order by ${table.orderBy}` : "";
      // COPY sends only as fast as it is read. JSON never holds these two characters, so nothing gets quoted.
      const copy = `copy (select json_build_array(${values}) from ${table.postgresName} ${order})
                    to stdout (format csv, quote e'\\x01', delimiter e'\\x02')`;
      for await (const rows of lineBatches(await tx.unsafe(copy).readable())) yield { table, rows };
    }
    // Fails if the connection did not last, whatever the streams made of that.
    await tx`commit`;
  } finally {
    await sql.end({ timeout: 0 });
  }
}

export async function loadPostgres(url: string, source: AsyncIterable<Rows>): Promise<void> {
  const place = placeOf(url);
  const sql = connectPostgres(url, "ftl restore", { max: 1, query_timeout: 0 });
  try {
    await migrate(sql, place, () => {});
    await sql.begin(async (tx) => {
      for (const table of tables) {
        await tx.unsafe(`lock table ${table.postgresName} in exclusive mode`);
        if (table.seeded) await tx.unsafe(`delete from ${table.postgresName} where ${table.seeded}`);
        if ((await tx.unsafe(`select from ${table.postgresName} limit 1`)).count > 0) throw notEmpty(place, table);
      }
      for await (const { table, rows } of source) {
        const values = eachColumn(table, {
          text: (_, index) => `value ->> ${index}`,
          integer: (_, index) => `(value ->> ${index})::bigint`,
          boolean: (_, index) => `(value ->> ${index})::boolean`,
          bytes: (_, index) => `decode(value ->> ${index}, 'hex')`,
          list: (_, index) => `array(select jsonb_array_elements_text(given.value -> ${index}))`,
        });
        await tx.unsafe(
          `insert into ${table.postgresName} (${Object.keys(table.columns).join(", ")})
           select ${values} from jsonb_array_elements($1::text::jsonb) as given (value)`,
          [`[${rows.join(",")}]`],
        );
      }
    });
  } finally {
    await sql.end({ timeout: 1 });
  }
}
