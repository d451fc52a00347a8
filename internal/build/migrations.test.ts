import { expect, test } from "bun:test";
import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { collectMigrations } from "./migrations.ts";

function collect(files) {
  const { files: shipped, diagnostics } = collectMigrations({
    root: "/app",
    dir: "/app/shop",
    databases: ["main"],
    paths: Object.keys(files).map((path) => `/app/shop/db/${path}`),
    read: (path) => Buffer.from(files[path.slice("/app/shop/db/".length)]),
  });
  return {
    shipped: Object.fromEntries(shipped),
    errors: diagnostics.map((found) => formatDiagnostic(found).split("\n")[0]),
  };
}

const text = "-- café\nselect 1;\n";

test.each([
  ["CRLF", text.replaceAll("\n", "\r\n")],
  ["CR", text.replaceAll("\n", "\r")],
  ["a byte-order mark", `\ufeff${text}`],
  ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
])("a file saved with %s ships as the same text", (_, content) => {
  expect(collect({ "main/1_a.sql": content })).toEqual({ shipped: { "db/main/1_a.sql": text }, errors: [] });
});

test("files that would not run as their author expects are errors, and other SQL is left alone", () => {
  const { shipped, errors } = collect({
    "main/01_a.sql": text,
    "main/1_b.sql": text,
    "main/2_latin.sql": Buffer.from("select 1;\nselect 'é';", "latin1"),
    "main/seed.sql": text,
    "mian/3_c.sql": text,
    "queries/report.sql": text,
  });
  expect(Object.keys(shipped)).toEqual(["db/main/01_a.sql"]);
  expect(errors).toEqual([
    "shop/db/main/1_b.sql:1:1: this migration has the same number as 01_a.sql",
    "shop/db/main/2_latin.sql:2:1: this line is not UTF-8 text",
    "shop/db/main/seed.sql:1:1: a migration's name starts with its number",
    "shop/db/mian/3_c.sql:1:1: this migration is in no database's folder",
  ]);
});
