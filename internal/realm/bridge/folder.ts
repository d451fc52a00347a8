import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Realm } from "../../../schema/model.ts";
import { Failure } from "../../base/failure.ts";
import { readSource } from "../../base/text-file.ts";
import { createFile, replaceFile } from "../../base/write-file.ts";
import { formatJson } from "../../project/files/json.ts";
import { parseVersioned } from "../../project/files/shape.ts";
import { defaultPublicSchema, projectFileName, projectVersion } from "../../project/project-file.ts";
import { parsePublicSchema } from "../format/read.ts";
import { type Bridge, bridgeFileName, bridgeShape, bridgeVersion } from "./bridge.ts";

// A bridged realm's folder has a project file and a public schema, so `ftl realm add` reads it like any project.

export function readBridge(dir: string): Bridge | undefined {
  const path = join(dir, bridgeFileName);
  const source = readSource(path, path);
  if (!source) return undefined;
  return parseVersioned(bridgeShape, bridgeVersion, source);
}

export function readBridgedApi(dir: string): Realm | undefined {
  const path = join(dir, defaultPublicSchema);
  const source = readSource(path, path);
  return source && parsePublicSchema(source);
}

/** The bridge that an import of `realm` into `dir` would replace. It refuses a folder that is something else. */
export function bridgeToReplace(dir: string, realm: string): Bridge | undefined {
  const hint = "choose another folder with --out";
  if (statSync(dir, { throwIfNoEntry: false })?.isFile()) throw new Failure(`${dir} is a file, not a folder`, hint);
  const bridge = readBridge(dir);
  if (bridge && bridge.realm !== realm) throw new Failure(`${dir} holds the bridge to ${bridge.realm}`, hint);
  if (!bridge && [projectFileName, defaultPublicSchema, "ftl.toml"].some((file) => existsSync(join(dir, file)))) {
    throw new Failure(`${dir} holds an FTL project or module`, hint);
  }
  return bridge;
}

export function writeBridge(dir: string, bridge: Bridge, schemaText: string): void {
  replaceFile(join(dir, bridgeFileName), formatJson(bridge), { unlocked: true });
  replaceFile(join(dir, defaultPublicSchema), schemaText, { unlocked: true });
  createFile(join(dir, projectFileName), formatJson({ version: projectVersion, realm: bridge.realm }));
}
