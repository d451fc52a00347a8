import * as v from "valibot";
import { checkModuleShape } from "../../schema/validate/shape.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { artefactVersion, bundleFile, type Manifest, type ModuleSchema, schemaFile } from "./manifest.ts";

const texts = v.record(v.string(), v.string());
const settings = { env: texts, config: v.record(v.string(), v.unknown()) };

const manifestShape = v.object({
  version: v.literal(artefactVersion),
  realm: v.string(),
  module: v.string(),
  files: v.record(v.string(), v.pipe(v.string(), v.regex(/^[\da-f]{64}$/))),
  ...settings,
  agents: v.optional(v.record(v.string(), v.object({ ...settings, files: texts }))),
  source: v.optional(v.string()),
});

const schemaOutline = v.object({
  module: v.unknown(),
  imports: v.array(v.unknown()),
  realms: v.optional(v.array(v.object({ name: v.string(), external: v.literal(true), modules: v.array(v.unknown()) }))),
});

/** Reads a manifest that may come from anywhere. `name` says which, in errors. */
export function parseManifest(bytes: Uint8Array, name: string): Manifest {
  const json = parseJson(bytes, name);
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(artefactVersion)) }), json)) {
    throw new Failure(
      `${name} has format version ${json.version}; this ftl reads ${artefactVersion}`,
      "upgrade the node",
    );
  }
  const parsed = v.safeParse(manifestShape, json);
  if (!parsed.success) {
    throw new Failure(`${name} is malformed: ${v.getDotPath(parsed.issues[0]) ?? "it"}: ${parsed.issues[0].message}`);
  }
  const { module, files, agents = {} } = parsed.output;
  for (const path of Object.keys(files)) {
    const leaves = path.split("/").some((part) => part === "" || part === "." || part === ".." || /[\\\0]/.test(part));
    if (leaves) throw new Failure(`${module}: the path ${JSON.stringify(path)} leaves the bundle`);
  }
  for (const path of [
    bundleFile,
    schemaFile,
    ...Object.values(agents).flatMap((agent) => Object.values(agent.files)),
  ]) {
    if (!Object.hasOwn(files, path)) throw new Failure(`${module}: the manifest does not list ${path}`);
  }
  return parsed.output;
}

export function parseModuleSchema(bytes: Uint8Array, module: string): ModuleSchema {
  const name = `${module}: ${schemaFile}`;
  const json = parseJson(bytes, name);
  try {
    const outline = v.parse(schemaOutline, json);
    const realms = outline.realms?.map((realm) => ({ ...realm, modules: realm.modules.map(checkModuleShape) }));
    const schema = {
      module: checkModuleShape(outline.module),
      imports: outline.imports.map(checkModuleShape),
      ...(realms && { realms }),
    };
    if (schema.module.name !== module) throw new Error(`it describes the module ${schema.module.name}`);
    return schema;
  } catch (error) {
    throw new Failure(`${name} is malformed: ${messageOf(error)}`);
  }
}

function parseJson(bytes: Uint8Array, name: string): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new Failure(`${name} is not JSON`);
  }
}
