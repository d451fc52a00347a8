import type { Diagnostic } from "../../schema/diagnostic.ts";

/** How the latest build of `ftl dev` stands. */
export interface BuildState {
  building: boolean;
  /** Failures to load or deploy are among them. */
  problems: Diagnostic[];
  /** The modules whose latest source is not served. */
  broken: string[];
}
