import { statSync } from "node:fs";
import { backupOf, saveBackup } from "../internal/backup/backup.ts";
import { BackupService } from "../schema/proto/xyz/block/ftl/v1/backup_pb.ts";
import { contentsText, keyReminder, preferTyped, storeArgs } from "./backup-text.ts";
import { type Context, command } from "./command.ts";
import { connectNode, endpointArgs } from "./connection.ts";
import { UsageError } from "./flags.ts";

export default command({
  description:
    "Write the store and the local databases to a file, through a node or straight from --data-dir or --database",
  examples: ["ftl backup shop.backup", "ftl backup shop.backup --data-dir /var/lib/ftl"],
  args: { file: { type: "positional", description: "The file to write" }, ...storeArgs, ...endpointArgs },
  async run(context) {
    const { args, out } = context;
    const { file } = args;
    const { database, dataDir, endpoint } = preferTyped(context, {
      database: args.database,
      dataDir: args.dataDir,
      endpoint: args.endpoint,
    });
    const direct = (database ?? dataDir) !== undefined;
    if (direct && endpoint) {
      throw new UsageError(
        "both a node and a store are given",
        "pass just one of --endpoint, --data-dir and --database: a flag beats the FTL_ variables",
      );
    }
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new UsageError(`${file} is a folder`, "name the file to write");
    if (existing) await out.confirm(`Replace ${file}?`);
    const chunks = direct ? backupOf({ database, dataDir: dataDir ?? "" }) : fromNode(context);
    const contents = await out.progress("Backing up", () => saveBackup(file, chunks));
    out.done(`Wrote ${contentsText(contents)} to ${file}`, { file, ...contents });
    out.note(`${keyReminder}: keep a copy of it, or stored secrets cannot be read`);
    out.note("It also lacks any module's database that is on a server: save those with pg_dump");
  },
});

async function* fromNode(context: Context<typeof endpointArgs>): AsyncGenerator<Uint8Array> {
  for await (const { chunk } of (await connectNode(context)).client(BackupService).backup({})) yield chunk;
}
