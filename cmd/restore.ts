import { join } from "node:path";
import { restoreBackup } from "../internal/backup/backup.ts";
import { findProjectRoot } from "../internal/project/project.ts";
import { contentsText, keyReminder, preferTyped, storeArgs } from "./backup-text.ts";
import { command } from "./command.ts";

export default command({
  description: "Fill an empty store from a backup: --database, --data-dir, or else .ftl/data",
  examples: ["ftl restore shop.backup --database postgres://ftl@db.internal/shop"],
  args: { file: { type: "positional", description: "A file from ftl backup" }, ...storeArgs },
  async run({ args: { file, ...args }, out, typed }) {
    const { database } = preferTyped({ typed }, { database: args.database, dataDir: args.dataDir });
    const dataDir = args.dataDir ?? join(findProjectRoot(process.cwd()) ?? ".", ".ftl/data");
    const found = await out.progress("Restoring", () => restoreBackup(file, { database, dataDir }));
    const leftOut = database === undefined ? [] : found.databases;
    const restored = database === undefined ? found : { ...found, databases: [] };
    const target = database === undefined ? dataDir : "the database";
    out.done(`Restored ${contentsText(restored)} to ${target}`, { file, ...restored, leftOut });
    for (const key of leftOut) {
      out.warn(
        `the local database ${key} was left out: nodes on PostgreSQL need it on a server\n` +
          `  restore with --data-dir DIR too, and copy each table out: ftl db shell ${key} --data-dir DIR -c 'copy TABLE to stdout'`,
      );
    }
    out.note(`${keyReminder}: start the nodes with the old one`);
  },
});
