import { posix } from "node:path";
import * as v from "valibot";
import type { Realm } from "../../../schema/model.ts";
import { escapeControls, isRealmName, quote } from "../../../schema/names.ts";
import { Failure } from "../../base/failure.ts";
import { decodeSource, type Source } from "../../base/text-file.ts";
import { parseJson } from "../../project/files/json.ts";
import { checkShape } from "../../project/files/shape.ts";
import { parseToml } from "../../project/files/toml.ts";
import { defaultPublicSchema, legacyFileName, projectFileName, projectShape } from "../../project/project-file.ts";
import { checkSchemaSize, parsePublicSchema } from "../format/read.ts";
import { type Pin, pinVersion } from "../pins.ts";
import { Checkout, type GitOptions } from "./checkout.ts";

export interface Fetched {
  pin: Pin & { git: { commit: string } };
  realm: Realm;
  text: string;
  /** The commit that was pinned before is no longer in the branch's history. */
  rewritten: boolean;
}

// Other keys are the other team's business, and may be from another release.
const remoteProject = v.looseObject(v.pick(projectShape, ["realm", "publicSchema"]).entries);
const remoteLegacyProject = v.looseObject({ name: v.optional(v.string()) });

/** Reads the realm at the tip of a branch. It writes nothing to the project. */
export async function fetchRealm(source: Pin["git"], options: GitOptions): Promise<Fetched> {
  const { repo, path } = source;
  if (path !== undefined && /^\/|(^|\/)\.\.(\/|$)|\p{Cc}/u.test(path)) {
    throw new Failure(`${quote(path)} is not a folder inside a repository`);
  }
  using checkout = new Checkout(options);
  const { branch, commit } = await checkout.clone(repo, source.branch);
  const place = `${repo} at ${commit.slice(0, 7)}`;
  const read = async (file: string): Promise<Source | undefined> => {
    const inside = posix.join(path ?? "", file);
    const label = escapeControls(`${place}: ${inside}`);
    const bytes = await checkout.file(inside, (size) => checkSchemaSize(size, label));
    return bytes && decodeSource(bytes, label);
  };

  const project = await readProject(read);
  if (!project) {
    const hint = "if the project is in a folder of the repository, name it with --git-path";
    throw new Failure(`${place} has neither ${projectFileName} nor ${legacyFileName}`, hint);
  }
  const file = await read(project.publicSchema);
  if (!file) {
    const hint = "its owners must mark a verb export:realm, run ftl build, and commit that file";
    throw new Failure(`${place} has no ${escapeControls(project.publicSchema)}`, hint);
  }
  const realm = parsePublicSchema(file);
  if (project.realm !== undefined && project.realm !== realm.name) {
    const hint = "its owners must run ftl build, and commit that file";
    throw new Failure(`${file.label} describes the realm ${realm.name}, but the project is ${project.realm}`, hint);
  }
  return {
    pin: { version: pinVersion, name: realm.name, git: { repo, branch, commit, path } },
    realm,
    text: file.text,
    rewritten: source.commit !== undefined && !(await checkout.contains(source.commit)),
  };
}

async function readProject(
  read: (file: string) => Promise<Source | undefined>,
): Promise<{ realm: string | undefined; publicSchema: string } | undefined> {
  const current = await read(projectFileName);
  if (current) return checkShape(remoteProject, parseJson(current), current);
  const legacy = await read(legacyFileName);
  if (!legacy) return undefined;
  const { name } = checkShape(remoteLegacyProject, parseToml(legacy), legacy);
  return { realm: name !== undefined && isRealmName(name) ? name : undefined, publicSchema: defaultPublicSchema };
}
