import * as v from "valibot";
import { contextHeaderProblem } from "../../schema/call-context.ts";
import { isRealmName } from "../../schema/names.ts";
import type { Source } from "../base/text-file.ts";
import { parseVersioned, table } from "./files/shape.ts";
import { insidePath, templateShape } from "./layer-shape.ts";

export const projectFolder = ".ftl-project";
export const projectFileName = `${projectFolder}/project.json`;
export const legacyFileName = "ftl-project.toml";
export const projectVersion = 1;
export const defaultPublicSchema = "ftl-realm.textproto";

export const realmName = v.pipe(
  v.string(),
  v.check(isRealmName, "a realm's name starts with a letter, and has only letters, digits, _ and -"),
);

const header = v.pipe(
  v.string(),
  v.check(
    (name) => contextHeaderProblem(name) === undefined,
    ({ input }) => contextHeaderProblem(input) ?? "",
  ),
);
const headers = v.optional(v.array(header));
export const callContextShape = table({ requestHeaders: headers, responseHeaders: headers });

export const projectShape = table({
  $schema: v.optional(v.string()),
  version: v.optional(v.literal(projectVersion)),
  realm: realmName,
  moduleRoots: v.optional(v.array(v.string()), ["."]),
  defaultProfile: v.optional(v.string(), "default"),
  callContext: v.optional(callContextShape),
  publicSchema: v.optional(insidePath, defaultPublicSchema),
  templates: v.optional(v.record(v.string(), templateShape)),
});

export type ProjectFile = v.InferOutput<typeof projectShape>;

export function parseProjectFile(source: Source): ProjectFile {
  return parseVersioned(projectShape, projectVersion, source);
}
