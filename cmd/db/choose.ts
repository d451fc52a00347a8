import { join, relative } from "node:path";
import { builtSchemas } from "../../internal/artefact/built-schemas.ts";
import { migrationsFolder } from "../../internal/artefact/manifest.ts";
import { type DatabaseSource, migrationsAmong } from "../../internal/artefact/migrations.ts";
import { Failure } from "../../internal/base/failure.ts";
import { readIfPresent } from "../../internal/base/read-file.ts";
import { Layout } from "../../internal/build/layout.ts";
import { collectMigrations } from "../../internal/build/migrations.ts";
import { sqlFilesOf } from "../../internal/build/module-plan.ts";
import type { Project } from "../../internal/project/project.ts";
import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { declsOf } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import type { Args, Context } from "../command.ts";

export const databaseArgs = {
  database: {
    type: "positional",
    optional: true,
    description: "MODULE.NAME, or MODULE; needless if there is only one",
  },
} as const satisfies Args;

/** A database that a module of the project declares. */
export interface Declared {
  key: string;
  module: string;
  name: string;
  /** The module's folder. */
  dir: string;
  /** The names of all the module's databases. */
  siblings: string[];
}

type Choosing = Pick<Context, "out" | "project">;

/** The databases that `asked` names, or all. */
export async function chooseDatabases({ out, project }: Choosing, asked: string | undefined): Promise<Declared[]> {
  const { tryBuild, failOnErrors } = await import("../build-project.ts");
  const build = await tryBuild({ out, project, args: {} }, []);
  const all = await declaredIn(await project(), build.failed);
  const chosen = all.filter(({ key, module }) => asked === undefined || asked === key || asked === module);
  if (chosen.length > 0) return chosen;
  failOnErrors(out, build);
  const keys = all.map(({ key }) => key);
  if (asked === undefined || all.length === 0)
    throw new Failure("no module declares a database", 'declare one with: export const db = database("main");');
  throw new Failure(`there is no database ${asked}`, didYouMean(asked, keys) ?? `there is ${keys.join(", ")}`);
}

export async function chooseDatabase(context: Choosing, asked: string | undefined): Promise<Declared> {
  const chosen = await chooseDatabases(context, asked);
  if (chosen.length === 1) return chosen[0] as Declared;
  throw new Failure("there are several databases", `name one of ${chosen.map(({ key }) => key).join(", ")}`);
}

/** With the migrations as they are on disk. */
export function sourceOf(root: string, { module, name, dir, siblings }: Declared): DatabaseSource {
  const paths = sqlFilesOf(dir);
  const { files, diagnostics } = collectMigrations({ root, dir, databases: siblings, paths, read: readIfPresent });
  if (diagnostics.length > 0) throw new Failure(diagnostics.map(formatDiagnostic).join("\n"));
  const read = (path: string): string => files.get(path) as string;
  return {
    module,
    name,
    migrations: migrationsAmong([...files.keys()], { database: name, source: relative(root, dir), read }),
  };
}

export function folderOf({ dir, name }: Declared): string {
  return join(dir, migrationsFolder, name);
}

async function declaredIn(project: Project, unbuilt: string[]): Promise<Declared[]> {
  const schemas = builtSchemas(project.root).map(({ module }) => module);
  const layout = new Layout(project.root, await project.modules());
  return [...layout.modules.values()].flatMap((source) => {
    const { name: module, dir } = source;
    const built = schemas.filter(({ name }) => name === module).flatMap((schema) => declsOf(schema, "database"));
    const guessed = unbuilt.includes(module) ? layout.sourcesOf(source).flatMap(databasesNamedIn) : [];
    const siblings = [...new Set([...built.map(({ name }) => name), ...guessed])];
    return siblings.map((name) => ({ key: `${module}.${name}`, module, name, dir, siblings }));
  });
}

/** Code is often written before the tables that it needs, and does not build yet. */
function databasesNamedIn(path: string): string[] {
  const calls =
    readIfPresent(path)
      ?.toString()
      .matchAll(/\bdatabase\(\s*["'`]([\w-]+)["'`]/g) ?? [];
  return [...calls].flatMap(([, name]) => name ?? []);
}
