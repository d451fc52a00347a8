import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import * as v from "valibot";
import { isRealmName } from "../../schema/names.ts";
import { Failure } from "../base/failure.ts";
import { decodeSource } from "../base/text-file.ts";
import { createFile } from "../base/write-file.ts";
import { formatJson } from "./files/json.ts";
import { addIgnoreLine } from "./git-ignore.ts";
import { writeJsonSchemas } from "./json-schemas.ts";
import { type LegacyProject, readLegacyProject } from "./legacy.ts";
import { localProfile, profileFileName } from "./profile-file.ts";
import {
  defaultPublicSchema,
  parseProjectFile,
  projectFileName,
  projectFolder,
  projectVersion,
  realmName,
} from "./project-file.ts";
import type { Starter } from "./starter.ts";

interface InitOptions {
  realm?: string | undefined;
  moduleRoots?: string[] | undefined;
  starter?: Starter | undefined;
}

interface Initialised {
  realm: string;
  /** The template's files that were not written, because the user has one of that name. */
  kept: string[];
  converted: LegacyProject | undefined;
}

/** Makes `root` a project. It replaces no file, and writes nothing until all input has been checked. */
export function initProject(root: string, options: InitOptions = {}): Initialised {
  if (statSync(root, { throwIfNoEntry: false })?.isFile()) throw new Failure(`${root} is a file, not a folder`);
  if (existsSync(join(root, projectFileName))) {
    throw new Failure(`${root} is already an FTL project`, "add a module with ftl module new NAME");
  }
  const starter: Starter = new Map(options.starter);
  const converted = readLegacyProject(root);
  const own = starter.get(projectFileName);
  const base = own && parseProjectFile(decodeSource(own.content, `the template's ${projectFileName}`));
  const realm = options.realm ?? realmFrom(converted?.name ?? basename(root));
  const named = v.safeParse(realmName, realm);
  if (!named.success) throw new Failure(`${JSON.stringify(realm)} cannot name a realm`, named.issues[0].message);
  const moduleRoots = options.moduleRoots ?? converted?.moduleRoots ?? base?.moduleRoots ?? [];
  const absolute = moduleRoots.find((path) => isAbsolute(path));
  if (absolute) throw new Failure(`the module root ${absolute} is absolute`, "give it relative to the project");

  starter.delete(projectFileName);
  const kept = [...starter]
    .filter(([path, { content, executable }]) => !createFile(join(root, path), content, executable ? 0o777 : 0o666))
    .map(([path]) => path);
  for (const pin of converted?.realms ?? []) {
    createFile(join(root, projectFolder, "realms", `${pin.name}.json`), formatJson(pin));
  }
  createFile(join(root, projectFolder, "profiles/default", profileFileName), formatJson(localProfile()));
  writeJsonSchemas(join(root, projectFolder));
  ignoreState(root);
  // Last, so that an init that was cut short can be run again.
  const project = {
    $schema: "./schemas/project.json",
    version: projectVersion,
    realm,
    moduleRoots: moduleRoots.length > 0 ? moduleRoots : ["."],
    defaultProfile: base?.defaultProfile ?? "default",
    callContext: base?.callContext,
    publicSchema: base?.publicSchema ?? defaultPublicSchema,
    templates: base?.templates,
  };
  createFile(join(root, projectFileName), formatJson(project));
  return { realm, kept, converted };
}

function realmFrom(name: string): string {
  if (isRealmName(name)) return name;
  const words = name.normalize("NFKD").replace(/\p{M}/gu, "").match(/\w+/g) ?? [];
  return (
    words
      .join("_")
      .replace(/^[\d_]+/, "")
      .slice(0, 63) || "app"
  );
}

function ignoreState(root: string): void {
  const path = join(root, ".gitignore");
  if (createFile(path, ".ftl/\ncoverage/\nnode_modules/\n")) return;
  if (!/^(\*\*)?\/?\.ftl\/?\s*$/m.test(readFileSync(path, "utf8"))) addIgnoreLine(path, ".ftl/");
}
