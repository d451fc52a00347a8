import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import type { Realm } from "../../schema/model.ts";
import { quote } from "../../schema/names.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { formatJson } from "../project/files/json.ts";
import { keyFailure, parseVersioned, table } from "../project/files/shape.ts";
import { projectFolder, realmName } from "../project/project-file.ts";

export const realmsFolder = `${projectFolder}/realms`;
export const pinVersion = 1;

const pinShape = table({
  version: v.literal(pinVersion),
  name: realmName,
  git: table({
    repo: v.string(),
    /** A pin converted from `ftl-project.toml` may lack these two until its first update. */
    branch: v.optional(v.string()),
    commit: v.optional(v.pipe(v.string(), v.regex(/^[\da-f]{7,64}$/i, "expected a commit's hexadecimal id"))),
    /** The project's folder in the repository, if it is not the root. */
    path: v.optional(v.string()),
  }),
});

export type Pin = v.InferOutput<typeof pinShape>;

/** The schemas of the realms that the project has added, sorted by name. It needs no network. */
export function pinnedRealms(root: string): Realm[] {
  return pinNames(root).map((name) => {
    readPin(root, name);
    const realm = pinnedSchema(root, name);
    if (realm) return realm;
    throw new Failure(`the realm ${name} has no ${schemaLabel(name)}`, `fetch it with ftl realm update ${name}`);
  });
}

export function pinNames(root: string): string[] {
  const folder = join(root, realmsFolder);
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return files.flatMap((file) => /^([^.].*)\.json$/.exec(file)?.[1] ?? []).sort();
}

export function readPin(root: string, name: string): Pin {
  checkPinned(root, name);
  const source = readSource(join(root, pinLabel(name)), pinLabel(name));
  if (!source) throw new Failure(`${pinLabel(name)} cannot be read`);
  const pin = parseVersioned(pinShape, pinVersion, source);
  if (pin.name !== name) throw keyFailure(source, ["name"], `expected ${quote(name)}, as the file is named`);
  return pin;
}

export function pinnedSchema(root: string, name: string): Realm | undefined {
  const label = schemaLabel(name);
  // Loaded only now, so that builds of projects without realms do not pay for protobuf.
  const { checkSchemaSize, parsePublicSchema }: typeof import("./format/read.ts") = require("./format/read.ts");
  checkSchemaSize(statSync(join(root, label), { throwIfNoEntry: false })?.size ?? 0, label);
  const source = readSource(join(root, label), label);
  const realm = source && parsePublicSchema(source);
  if (realm && realm.name !== name) {
    throw new Failure(`${label} describes the realm ${realm.name}`, `fetch it again with ftl realm update ${name}`);
  }
  return realm;
}

/** The pin goes last: a realm exists once it has one. */
export function savePin(root: string, pin: Pin, schemaText: string): void {
  replaceFile(join(root, schemaLabel(pin.name)), schemaText, { unlocked: true });
  replaceFile(join(root, pinLabel(pin.name)), formatJson(pin), { unlocked: true });
}

export function removePin(root: string, name: string): void {
  checkPinned(root, name);
  rmSync(join(root, pinLabel(name)));
  rmSync(join(root, schemaLabel(name)), { force: true });
}

function checkPinned(root: string, name: string): void {
  const names = pinNames(root);
  if (names.includes(name)) return;
  throw new Failure(`this project has no realm ${quote(name)}`, didYouMean(name, names) ?? "see ftl realm list");
}

function pinLabel(name: string): string {
  return `${realmsFolder}/${name}.json`;
}

function schemaLabel(name: string): string {
  return `${realmsFolder}/${name}.textproto`;
}
