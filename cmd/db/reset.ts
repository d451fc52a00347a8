import { Failure } from "../../internal/base/failure.ts";
import { migrate } from "../../internal/database/migrate.ts";
import { dsnName } from "../../schema/model.ts";
import { command } from "../command.ts";
import { access, accessArgs, configuredUrl } from "./access.ts";
import { chooseDatabase, databaseArgs, sourceOf } from "./choose.ts";

export default command({
  description: "Empty a local database, and run all its migrations again",
  examples: ["ftl db reset orders.main"],
  args: { ...databaseArgs, ...accessArgs },
  async run(context) {
    const { args, out } = context;
    const chosen = await chooseDatabase(context, args.database);
    const { key } = chosen;
    if ((await configuredUrl(context, chosen)) !== undefined) {
      const hint = "drop and create it with that server's own tools";
      throw new Failure(`${key} is not a local database: the secret ${dsnName(key)} names its server`, hint);
    }
    const source = sourceOf((await context.project()).root, chosen);
    await out.confirm(`Delete everything in the local database ${key}?`);
    await using opened = await access(context, { key, url: undefined, command: "reset" });
    await migrate(opened.sql, source, opened.target, () => {});
    out.done(`Emptied and migrated ${key}`);
  },
});
