import type { ContextHeaders } from "../../schema/model.ts";

/** A module as the project describes it, with its templates and presets applied. */
export interface ModuleSource {
  name: string;
  /** Absolute. */
  dir: string;
  /** Added to the runner's `process.env`. */
  env: Record<string, string>;
  /** Config values from `ftl.toml`, which a profile's values beat. */
  config: Record<string, unknown>;
  /** `path` is what code passes to `file()`; `source` is absolute. */
  files: { path: string; source: string }[];
  /** Shell commands to run in `dir` before the module is built. */
  build: string[];
  /** The headers that the realm and the module declare, united. */
  callContext?: ContextHeaders;
  /** The whole settings of each agent that has an `[agents.NAME]` table. */
  agents?: Record<string, Pick<ModuleSource, "env" | "config" | "files">>;
}
