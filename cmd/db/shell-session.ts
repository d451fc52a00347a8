import { pipeline } from "node:stream/promises";
import { type PendingQuery, PostgresError, type Row, type Sql } from "postgres";
import { Failure, messageOf } from "../../internal/base/failure.ts";
import type { Context } from "../command.ts";
import { printable } from "../output.ts";
import { type Access, access, type accessArgs } from "./access.ts";

/** Runs statements and prints what they give. It connects again whenever it has to, but never inside a transaction. */
export class ShellSession {
  readonly #context: Context<typeof accessArgs>;
  readonly #database: { key: string; url: string | undefined };
  #access: Access | undefined;
  #lost = false;
  #inTransaction = false;
  #query: PendingQuery<Row[]> | undefined;

  constructor(context: Context<typeof accessArgs>, database: { key: string; url: string | undefined }) {
    this.#context = context;
    this.#database = database;
  }

  get inTransaction(): boolean {
    return this.#inTransaction;
  }

  /** `rows` are for a `COPY FROM STDIN`. */
  async run(statement: string, rows?: NodeJS.ReadableStream): Promise<void> {
    const { out } = this.#context;
    const sql = await this.connect();
    try {
      const stream = /^copy\b.*\b(?:to\s+(stdout)|from\s+stdin)\b/is.exec(statement);
      if (!stream) await this.#show(sql.unsafe(statement));
      else if (stream[1])
        for await (const text of (await sql.unsafe(statement).readable()).setEncoding("utf8")) out.write(text);
      else if (rows) await pipeline(rows, await sql.unsafe(statement).writable());
      else throw new Failure("COPY FROM STDIN needs the input to itself", "give the statement with --command");
    } catch (error) {
      if (error instanceof Failure) throw error;
      const hint = error instanceof PostgresError ? [error.detail, error.hint].filter(Boolean).join(" ") : "";
      throw new Failure(messageOf(error), hint || undefined);
    } finally {
      if (/^(begin|start)\b/i.test(statement)) this.#inTransaction = true;
      if (/^(commit|end|abort|rollback)\b(?!.*\b(to|chain)\b)/is.test(statement)) this.#inTransaction = false;
    }
  }

  /** `\d`: the tables, or the columns of one. */
  async describe(table: string | undefined): Promise<void> {
    const sql = await this.connect();
    await this.#show(
      table === undefined
        ? sql`select table_schema as schema, table_name as name, lower(table_type) as type from information_schema.tables
            where table_schema !~ '^(pg_|information_schema$)' order by 1, 2`
        : sql`select attname as column, format_type(atttypid, atttypmod) as type, not attnotnull as nullable,
              pg_get_expr(adbin, adrelid) as default
            from pg_attribute left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
            where attrelid = ${table}::text::regclass and attnum > 0 and not attisdropped order by attnum`,
    );
  }

  async connect(): Promise<Sql> {
    if (this.#lost) {
      const interrupted = this.#inTransaction;
      await this[Symbol.asyncDispose]();
      if (interrupted) throw new Failure("the connection was lost, and the transaction with it; this did not run");
    }
    this.#access ??= await access(this.#context, {
      ...this.#database,
      onnotice: ({ severity, message }) => this.#context.out.note(printable(`${severity}: ${message}`)),
      onclose: () => {
        this.#lost = true;
      },
    });
    this.#lost = false;
    return this.#access.sql;
  }

  /** Between statements: lets a node that has just started have the database. */
  async makeWay(): Promise<void> {
    if (!this.#inTransaction && this.#access?.inTheWay()) await this[Symbol.asyncDispose]();
  }

  cancel(): void {
    this.#query?.cancel().catch(() => {});
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const opened = this.#access;
    this.#access = undefined;
    this.#inTransaction = false;
    await opened?.[Symbol.asyncDispose]();
  }

  async #show(query: PendingQuery<Row[]>): Promise<void> {
    const { out } = this.#context;
    this.#query = query;
    if (out.json) return out.print(JSON.stringify([...(await query)]));
    // As the server wrote them, and by position: two columns may have one name.
    const rows = await query.raw();
    const { columns, command, count } = rows;
    if (!columns?.length) return out.note(count === null ? command : `${command} ${count}`);
    const headings = new Map<string, (row: Buffer[]) => string>();
    for (const [at, { name }] of columns.entries()) {
      // An object would put a name such as 2024 first.
      let heading = /^\d+$/.test(name) ? `"${name}"` : printable(name);
      while (headings.has(heading)) heading += "'";
      headings.set(heading, (row) => row[at]?.toString() ?? "NULL");
    }
    out.table([...rows], Object.fromEntries(headings), "no rows");
  }
}
