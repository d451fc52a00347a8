import { join } from "node:path";
import type { Realm } from "../../schema/model.ts";
import {
  artefactVersion,
  type BuiltModule,
  digestOf,
  type Manifest,
  type ModuleSchema,
  manifestFile,
  schemaFile,
} from "../artefact/manifest.ts";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { replaceFolder } from "../build/atomic.ts";
import { readBuiltModule } from "../build/built-module.ts";
import type { GoodModule, SourceCode } from "../build/result.ts";
import type { Artefact } from "../controller/artefact-cache.ts";
import { ModuleSettings } from "../controller/module-settings.ts";
import type { TestDatabases } from "../database/test-databases.ts";
import { realPath } from "../extract/real-path.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { policyJson } from "../project/policy.ts";
import type { Project } from "../project/project.ts";
import { pinnedRealms } from "../realm/pins.ts";
import { ProfileSettings } from "../settings/profile-settings.ts";
import type { Plan } from "./plan.ts";

export interface Subject {
  project: Project;
  sources: ModuleSource[];
  built: GoodModule[];
  printLogs: boolean;
  /** Hears why a provider of config or secrets cannot be read. */
  log: Log;
}

/** Copies the artefacts into `scratch`, where no other build changes them while the tests run. */
export function copyArtefacts({ project, built }: Subject, scratch: string): Promise<Artefact[]> {
  return Promise.all(built.map(async ({ name }) => unpack(await readBuiltModule(project.root, name), scratch)));
}

export async function makePlan(
  { project, sources, built, printLogs, log }: Subject,
  { artefacts, databases, scratch }: { artefacts: Artefact[]; databases: TestDatabases | undefined; scratch: string },
): Promise<Plan> {
  // A missing value is no obstacle: a test may set it, and code that reads it says how to.
  const resolved = await new ModuleSettings(new ProfileSettings(project), log).resolve(artefacts);
  const modules = resolved.map(({ artefact: { manifest, dir, digest }, values }, at) => ({
    name: manifest.module,
    dir,
    digest,
    // Laid over the profile's URLs, so that no test reaches a real database.
    settings: { ...values, secrets: { ...values.secrets, ...databases?.secrets(manifest.module) } },
    sourceDir: realPath((sources.find(({ name }) => name === manifest.module) as ModuleSource).dir),
    code: built[at]?.code as SourceCode,
  }));
  const { manifest, dir, digest } = unpack(testerOf(project, built), scratch);
  return {
    realm: project.realm,
    policy: JSON.parse(policyJson(await project.profile())),
    modules,
    tester: { name: manifest.module, dir, digest, settings: { config: {}, secrets: {} } },
    hasDatabases: databases !== undefined,
    printLogs,
  };
}

function unpack({ name, manifest, files }: BuiltModule, scratch: string): Artefact {
  const dir = join(scratch, "modules", name);
  replaceFolder(dir, [...files, [manifestFile, manifest]]);
  const parse = (bytes: Uint8Array | undefined) => JSON.parse(new TextDecoder().decode(bytes));
  return {
    dir,
    digest: digestOf(manifest),
    manifest: parse(manifest),
    manifestBytes: manifest,
    schema: parse(files.get(schemaFile)),
    signatures: [],
  };
}

function testerOf({ root, realm }: Project, built: GoodModule[]): BuiltModule {
  // A reserved name, so no module has it.
  const name = "testing";
  const schema: ModuleSchema = {
    module: { name, decls: [] },
    imports: built.map((module) => module.schema),
    realms: readablePins(root),
  };
  const files = new Map([[schemaFile, Buffer.from(JSON.stringify(schema))]]);
  const digests = Object.fromEntries([...files].map(([path, bytes]) => [path, digestOf(bytes)]));
  const manifest: Manifest = { version: artefactVersion, realm, module: name, files: digests, env: {}, config: {} };
  return { name, manifest: Buffer.from(JSON.stringify(manifest)), files };
}

/** The build has failed already if a module needs a pin that is broken. */
function readablePins(root: string): Realm[] {
  try {
    return pinnedRealms(root);
  } catch (error) {
    if (error instanceof Failure) return [];
    throw error;
  }
}
