import { join } from "node:path";
import type { Options, Sql } from "postgres";
import { Failure } from "../../internal/base/failure.ts";
import { readNodeFile } from "../../internal/base/node-file.ts";
import { localFolder, servedUrl } from "../../internal/database/local/address.ts";
import { commandParameter, LocalDatabase } from "../../internal/database/local/local-database.ts";
import { connectTo, type Target } from "../../internal/database/migrate.ts";
import { ProfileSettings } from "../../internal/settings/profile-settings.ts";
import { lookupOrder, setCommand, valueText } from "../../internal/settings/setting-key.ts";
import { dsnName } from "../../schema/model.ts";
import type { Args, Context } from "../command.ts";
import { openSettings } from "../settings/open.ts";
import type { Declared } from "./choose.ts";

export const accessArgs = {
  dataDir: {
    type: "string",
    value: "DIR",
    env: "FTL_DATA_DIR",
    description: "The node's data folder, if not .ftl/data",
  },
} as const satisfies Args;

/** A connection to a database, with or without a node. */
export interface Access extends AsyncDisposable {
  sql: Sql;
  target: Target;
  /** Whether this process runs the database, and a node has started that will want to. */
  inTheWay(): boolean;
}

/** The URL that the active profile gives a database. A local profile need give none. */
export async function configuredUrl(context: Context, { key, module, name }: Declared): Promise<string | undefined> {
  const project = await context.project();
  const keys = lookupOrder(dsnName(key));
  if ((await project.profile()).kind === "remote") {
    const { provider } = await openSettings("secret", context);
    const present = await provider.keys();
    const found = keys.find((candidate) => present.includes(candidate));
    if (found) return valueText(await provider.get(found));
    throw new Failure(`the database ${key} has no URL`, `set it with: ${setCommand("secret", dsnName(key))}`);
  }
  const { secrets, problems } = await new ProfileSettings(project).load([
    { name: module, decls: [{ kind: "secret", name: dsnName(name), type: { kind: "string" } }] },
  ]);
  const value = keys.map((candidate) => secrets.get(candidate)).find((held) => held !== undefined);
  if (problems.length > 0) throw new Failure(problems.join("\n"));
  if (value instanceof Failure) throw value;
  return value === undefined ? undefined : valueText(value);
}

/** With no `url` it opens the local database, which the `command` "reset" first empties. */
export async function access(
  { args, out, project }: Context<typeof accessArgs>,
  { key, url, command, ...events }: Opening,
): Promise<Access> {
  const { root } = await project();
  const dir = localFolder(args.dataDir ?? join(root, ".ftl/data"), key);
  const nodeAtFirst = readNodeFile(root)?.pid;
  await using parts = new AsyncDisposableStack();
  const served = url ?? (await servedUrl(dir));
  const own = served === undefined ? await LocalDatabase.open({ key, dir, warn: (text) => out.warn(text) }) : undefined;
  parts.defer(() => own?.stop());
  const target = { key, url: served ?? own?.url ?? "", local: url === undefined };
  const connect = (command: string): Promise<Sql> =>
    connectTo(target, { ...events, connection: target.local ? { [commandParameter]: command } : {} });
  // On a connection that runs nothing more, and so never connects again.
  if (command === "reset") parts.use(await connect(command));
  const sql = await connect("open");
  parts.defer(() => sql.end({ timeout: 0 }));
  const opened = parts.move();
  return {
    sql,
    target,
    inTheWay: () => own !== undefined && (readNodeFile(root)?.pid ?? nodeAtFirst) !== nodeAtFirst,
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
}

interface Opening extends Pick<Options, "onnotice" | "onclose"> {
  key: string;
  url: string | undefined;
  command?: "reset";
}
