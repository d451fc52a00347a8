import { basename, dirname, join, relative } from "node:path";
import { migrationNumber } from "../../internal/artefact/migrations.ts";
import { Failure } from "../../internal/base/failure.ts";
import { createFile } from "../../internal/base/write-file.ts";
import { sqlFilesOf } from "../../internal/build/module-plan.ts";
import { quote } from "../../schema/names.ts";
import { command } from "../command.ts";
import { chooseDatabase, folderOf } from "./choose.ts";

const starter = "-- This runs once, as soon as it is deployed with a statement in it. After that, do not edit it.\n";

export default command({
  description: "Add a database's next migration",
  examples: ["ftl db new orders.main add_total", "ftl db new add_total"],
  args: {
    database: { type: "positional", description: "MODULE.NAME, or MODULE; needless if there is only one" },
    name: { type: "positional", optional: true, description: "What the migration does" },
  },
  async run(context) {
    const { args, out } = context;
    const title = args.name ?? args.database;
    const chosen = await chooseDatabase(context, args.name === undefined ? undefined : args.database);
    if (args.name === undefined && [chosen.key, chosen.module].includes(title))
      throw new Failure("the migration needs a name", `add one: ftl db new ${title} create_tables`);
    const words = title.replace(/\.sql$/i, "").match(/[\p{L}\p{M}\p{N}]+/gu);
    if (!words || Buffer.byteLength(title) > 200)
      throw new Failure(`${quote(title)} cannot name a migration`, "use a few words, such as add_total");

    const folder = folderOf(chosen);
    const numbers = sqlFilesOf(chosen.dir).map(
      (path) => (dirname(path) === folder && migrationNumber(basename(path))) || 0,
    );
    const number = String(Math.max(0, ...numbers) + 1).padStart(4, "0");
    const path = join(folder, `${number}_${words.join("_").toLowerCase()}.sql`);
    createFile(path, starter);
    const file = relative((await context.project()).root, path);
    out.result({ database: chosen.key, file }, () => relative(process.cwd(), path));
  },
});
