import type { Module, Realm } from "../../schema/model.ts";

// A built module is the folder `.ftl/build/<module>/`: the manifest and the files that it lists.
export const manifestFile = "manifest.json";
/** An ES module that exports `verbs` and `agents`, functions and classes by name. It imports "ftl" and "ftl/…" from its runner. */
export const bundleFile = "module.js";
export const sourceMapFile = "module.js.map";
export const schemaFile = "schema.json";
/** Holds what the module's `files` setting ships. */
export const filesFolder = "files";
/** Holds, in a folder for each agent, the files that only that agent has. */
export const agentFilesFolder = "agents";
/** Holds, in a folder for each database, its migrations. A module's source has one of the same name. */
export const migrationsFolder = "db";

export const artefactVersion = 1;

export interface Manifest {
  version: typeof artefactVersion;
  realm: string;
  module: string;
  /** Digests by path, sorted. */
  files: Record<string, string>;
  env: Record<string, string>;
  config: Record<string, unknown>;
  /** For the agents that have settings of their own. */
  agents?: Record<string, AgentSettings>;
  /** For a module with migrations: its folder in the project, so that an error can name their files. */
  source?: string;
}

/** These replace the module's, whose layers they include. */
interface AgentSettings extends Pick<Manifest, "env" | "config"> {
  /** The path in the artefact of each path that the agent may pass to `file()`. */
  files: Record<string, string>;
}

/** The content of `schema.json`. */
export interface ModuleSchema {
  module: Module;
  /** The parts of other modules that the code was built against, so that a runner needs no other schema. */
  imports: Module[];
  /** The same for other realms. */
  realms?: Realm[];
}

/** A manifest's bytes and the files that it lists, by path. */
export interface BuiltModule {
  name: string;
  manifest: Uint8Array;
  files: Map<string, Uint8Array>;
}

/** SHA-256, in hex. */
export function digestOf(bytes: Uint8Array | string): string {
  return Bun.CryptoHasher.hash("sha256", bytes, "hex");
}
