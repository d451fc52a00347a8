import { migrate, standingOf } from "../../internal/database/migrate.ts";
import { command } from "../command.ts";
import { access, accessArgs, configuredUrl } from "./access.ts";
import { chooseDatabases, databaseArgs, sourceOf } from "./choose.ts";

export default command({
  description: "Run the migrations that are pending, as a deploy does",
  examples: ["ftl db migrate", "ftl db migrate orders.main --dry-run --profile prod"],
  args: {
    ...databaseArgs,
    dryRun: { type: "boolean", description: "Only list them" },
    ...accessArgs,
  },
  async run(context) {
    const { args, out } = context;
    const project = await context.project();
    const profile = await project.profile();
    const migrations: { database: string; file: string }[] = [];
    for (const chosen of await chooseDatabases(context, args.database)) {
      const { key } = chosen;
      const source = sourceOf(project.root, chosen);
      await using opened = await access(context, { key, url: await configuredUrl(context, chosen) });
      const { pending } = await standingOf(opened.sql, source, opened.target);
      const report = ({ file }: { file: string }): void => {
        migrations.push({ database: key, file });
        if (!out.json) out.print(file);
      };
      if (args.dryRun) pending.forEach(report);
      else if (pending.length > 0) {
        const names = pending.map(({ name }) => name).join(", ");
        if (profile.kind === "remote") await out.confirm(`Run ${names} on ${key} of the profile ${profile.name}?`);
        await migrate(opened.sql, source, opened.target, report);
      }
    }
    const count = `${migrations.length} ${migrations.length === 1 ? "migration" : "migrations"}`;
    out.done(migrations.length === 0 ? "Up to date" : `${args.dryRun ? "Would run" : "Ran"} ${count}`, { migrations });
  },
});
