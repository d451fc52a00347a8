import type { VerbFunction } from "../../runner/handler.ts";
import { RunningCall } from "../../runner/invocation.ts";
import type { SettingValues } from "../../sdk/host.ts";
import { Recorder } from "./recorder.ts";
import type { TestNode } from "./test-node.ts";
import { Workload } from "./workload.ts";

/** All that belongs to one context. The modules' code and their runners outlive it. */
export class Session {
  readonly workload: Workload;
  readonly recorder = new Recorder();
  /** By the verb's key. */
  readonly fakes = new Map<string, VerbFunction>();
  /** By module, where the test has set something. */
  readonly settings = new Map<string, SettingValues>();
  /** The test's own code runs as this call, which carries its principal and call context. */
  readonly call = new RunningCall({ t: "call", id: 0, verb: "test", requestId: crypto.randomUUID(), deadline: 0 });
  /** Aborts at its end. */
  readonly gone = new AbortController();
  node: TestNode | undefined;

  constructor(now: number) {
    this.workload = new Workload(now);
    this.call.pausable = true;
  }

  async stop(): Promise<void> {
    if (this.workload.ended) return;
    this.workload.end();
    this.gone.abort();
    await this.node?.stop();
  }
}
