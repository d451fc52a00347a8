import type { RoutePolicy } from "../../schema/http/policy.ts";
import type { SourceCode } from "../build/result.ts";
import type { DurablePolicy } from "../durable/durable.ts";
import type { SettingValues } from "../sdk/host.ts";

/** What `ftl test` sends to the process that runs the tests. It holds secrets, so it is never written to a file. */
export interface Plan {
  realm: string;
  policy: DurablePolicy & RoutePolicy;
  modules: PlannedModule[];
  /** A module with no code that imports all the others, and all pinned realms. A test acts through it. */
  tester: PlannedArtefact;
  hasDatabases: boolean;
  printLogs: boolean;
}

export interface PlannedArtefact {
  name: string;
  dir: string;
  /** Of its manifest. */
  digest: string;
  settings: SettingValues;
}

export interface PlannedModule extends PlannedArtefact {
  sourceDir: string;
  code: SourceCode;
}

/** What that process asks of `ftl test`, one thing at a time, and the answer to each. */
export interface Answers {
  plan: Plan;
  resetDatabases: undefined;
}

export type Reply = { value: unknown } | { error: string };
