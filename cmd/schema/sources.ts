import { existsSync, statSync } from "node:fs";
import { assembleSchema } from "../../internal/artefact/assemble-schema.ts";
import { builtSchemas } from "../../internal/artefact/built-schemas.ts";
import { Failure } from "../../internal/base/failure.ts";
import { commitOf, withCheckout } from "../../internal/project/checkout.ts";
import { findProjectRoot, Project } from "../../internal/project/project.ts";
import type { Schema } from "../../schema/model.ts";
import { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { buildProject } from "../build-project.ts";
import type { Context } from "../command.ts";
import { type Connection, connectNode, connectProfile, type endpointArgs, NoNode } from "../connection.ts";
import type { presetArgs } from "../preset-args.ts";
import { openProfiles } from "../project-context.ts";

type SourceContext = Context<typeof presetArgs>;

export async function runningSchema(node: Connection): Promise<Schema> {
  return JSON.parse((await node.client(AdminService).getSchema({})).json);
}

/** That of what runs, or with no local node running that of the source. */
export async function currentSchema(context: Context<typeof presetArgs & typeof endpointArgs>): Promise<Schema> {
  return runningSchema(await connectNode(context)).catch(async (error: unknown) => {
    const local =
      !context.args.endpoint &&
      findProjectRoot(process.cwd()) &&
      (await (await context.project()).profile()).kind === "local";
    if (!(error instanceof NoNode && local)) throw error;
    return sourceSchema(context);
  });
}

/** Builds the project. */
export async function sourceSchema(context: Parameters<typeof buildProject>[0]): Promise<Schema> {
  const { root, realm } = await context.project();
  const built = new Set((await buildProject(context)).modules.map(({ name }) => name));
  return assembleSchema(
    realm,
    builtSchemas(root).filter(({ module }) => built.has(module.name)),
  );
}

/** `name` is a file, a profile or a git ref, tried in that order unless `file:`, `profile:` or `git:` says which. */
export async function namedSchema(context: SourceContext, name: string): Promise<Schema> {
  const [, kind, rest = name] = /^(file|profile|git):(.+)$/.exec(name) ?? [];
  if (kind === "file" || (!kind && existsSync(name) && !statSync(name).isDirectory())) {
    return (await import("./file-schema.ts")).fileSchema(rest);
  }
  const profiles = openProfiles(context);
  if (kind === "profile" || (!kind && profiles.names().includes(name))) {
    return runningSchema(await connectProfile(profiles.read(rest), profiles.project));
  }
  const commit = profiles.project && (await commitOf(profiles.project.root, rest));
  if (!profiles.project || !commit) {
    throw new Failure(`${rest} is not ${kind ? "a git ref" : "a file, a profile or a git ref"}`);
  }
  return withCheckout(profiles.project.root, commit, (root) =>
    sourceSchema({ ...context, project: async () => new Project(root, { localProfile: true }) }),
  );
}
