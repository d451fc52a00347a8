import { join } from "node:path";
import { restoreBackup } from "../internal/backup/backup.ts";
import { findProjectRoot } from "../internal/project/project.ts";
import { keyReminder, rowCount, storeArgs } from "./backup-text.ts";
import { command } from "./command.ts";

export default command({
  description: "Fill an empty store from a backup: --database, --data-dir, or else .ftl/data",
  examples: ["ftl restore shop.backup --database postgres://ftl@db.internal/shop"],
  args: { file: { type: "positional", description: "A file from ftl backup" }, ...storeArgs },
  async run({ args: { file, database, ...args }, out }) {
    const dataDir = args.dataDir ?? join(findProjectRoot(process.cwd()) ?? ".", ".ftl/data");
    const tables = await out.progress("Restoring", () => restoreBackup(file, { database, dataDir }));
    out.done(`Restored ${rowCount(tables)} to ${database === undefined ? dataDir : "the database"}`, { file, tables });
    out.note(`${keyReminder}: start the nodes with the old one`);
  },
});
