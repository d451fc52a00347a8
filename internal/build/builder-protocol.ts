import type { ModuleSource } from "../project/module-source.ts";
import type { BuildResult, GoodModule } from "./result.ts";

// What a node and its builder process say to each other. Both are the same binary, so this has no version.

export interface BuildRequest {
  /** Left out while they stay the same. */
  sources?: ModuleSource[];
  changed?: string[];
}

export type BuildReply =
  | {
      /** A module is given by its name alone if it is as the last reply had it. */
      result: Omit<BuildResult, "modules"> & { modules: (GoodModule | string)[] };
      /** The folders that the modules checked just now were read from. */
      folders: string[];
    }
  | { failure: { message: string; hint: string | undefined } };
