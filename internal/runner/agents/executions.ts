import { AsyncLocalStorage } from "node:async_hooks";
import type { Execution } from "./execution.ts";

/** The invocation whose code is running, if that is outside a step. */
export type Current = () => Execution | undefined;

/** What the executions of one runner share. */
export class Executions {
  /** Nothing inside a step. */
  readonly current = new AsyncLocalStorage<Execution | undefined>();
  /** Those that only wait, and are not yet suspended. */
  readonly idle = new Set<Execution>();
  readonly secrets: () => Record<string, string>;

  constructor(secrets: () => Record<string, string>) {
    this.secrets = secrets;
  }
}
