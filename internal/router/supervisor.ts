import type { Module } from "../../schema/model.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { SettingValues } from "../sdk/host.ts";
import type { Call, Outcome } from "./call.ts";
import { notRunning, type RunnerOptions, RunnerProcess, type TimedCall } from "./runner-process.ts";

/** Calls that one module may have in hand. Beyond it, callers are told to come back. */
const maxCallsInFlight = 8192;
const restartBackoff = { minMs: 100, maxMs: 10_000 };

interface RunnerStatus {
  state: "starting" | "serving" | "failing";
  pid: number | undefined;
  restarts: number;
  error: string | undefined;
}

/** Keeps one version of one module running, replacing its process whenever that dies. */
export class Supervisor {
  /** Resolves once the first process has loaded, or with the reason why it did not. */
  readonly started: Promise<Failure | undefined>;
  hasServed = false;
  #options: RunnerOptions;
  #directory: Module[] | undefined;
  #runner: RunnerProcess | undefined;
  readonly #isolated = new Set<RunnerProcess>();
  #restart: Timer | undefined;
  #restarts = 0;
  #backoffMs = 0;
  #error: string | undefined;
  #stopping = false;

  constructor(options: RunnerOptions) {
    this.#options = options;
    this.started = this.#run();
  }

  get callsInFlight(): number {
    return (this.#runner?.callsInFlight ?? 0) + this.#isolated.size;
  }

  status(): RunnerStatus {
    const state = this.#runner?.loaded ? "serving" : this.#error === undefined ? "starting" : "failing";
    const error = state === "failing" ? this.#error : undefined;
    return { state, pid: this.#runner?.pid, restarts: this.#restarts, error };
  }

  call(call: Call, timeoutMs: number): Promise<Outcome> {
    const runner = this.#runner;
    if (!runner) return this.#refuse("is not running");
    if (call.isolated) return this.#callAlone(call, timeoutMs);
    if (runner.callsInFlight >= maxCallsInFlight && !call.background) return this.#refuse("is overloaded");
    return runner.call(call, timeoutMs);
  }

  async callInOrder(calls: TimedCall[]): Promise<Outcome[]> {
    return this.#runner?.callInOrder(calls) ?? [notRunning(this.#options.module)];
  }

  /** False if nothing changed. */
  setSettings(settings: SettingValues): boolean {
    if (Bun.deepEquals(settings, this.#options.load.settings)) return false;
    this.#options = { ...this.#options, load: { ...this.#options.load, settings } };
    this.#runner?.send({ t: "settings", settings });
    // The module may have failed for want of this very value.
    if (this.#restart) void this.#run();
    return true;
  }

  setDirectory(modules: Module[]): void {
    this.#directory = modules;
    this.#runner?.send({ t: "directory", modules });
  }

  /** May be called again with a shorter grace. */
  async stop(graceMs: number): Promise<void> {
    this.#stopping = true;
    clearTimeout(this.#restart);
    this.#restart = undefined;
    await Promise.all([this.#runner, ...this.#isolated].map((runner) => runner?.stop(graceMs)));
  }

  async #run(): Promise<Failure | undefined> {
    clearTimeout(this.#restart);
    this.#restart = undefined;
    const runner = this.#spawn();
    if (runner instanceof Failure) {
      this.#replace(runner.message, false);
      return runner;
    }
    this.#runner = runner;
    const startedAt = Date.now();
    void runner.exited.then((reason) => {
      this.#runner = undefined;
      // A crash during a call is that call's doing, and the other callers should not wait for it.
      const wasHealthy = runner.loaded && (runner.wasCalled || Date.now() - startedAt > restartBackoff.maxMs);
      this.#replace(reason, wasHealthy);
    });
    const failure = await runner.started;
    this.hasServed ||= !failure;
    return failure;
  }

  #replace(reason: string, atOnce: boolean): void {
    if (this.#stopping) return;
    const { module, log } = this.#options;
    this.#error = reason;
    this.#backoffMs = atOnce ? 0 : Math.min(Math.max(this.#backoffMs * 2, restartBackoff.minMs), restartBackoff.maxMs);
    const restart = (): void => {
      log({ level: "error", source: module, message: `starting a new runner: the last one ${reason}` });
      this.#restarts++;
      void this.#run();
    };
    if (atOnce) restart();
    else this.#restart = setTimeout(restart, this.#backoffMs);
  }

  #spawn(): RunnerProcess | Failure {
    try {
      const runner = new RunnerProcess(this.#options);
      if (this.#directory) runner.send({ t: "directory", modules: this.#directory });
      return runner;
    } catch (error) {
      return new Failure(`could not be started: ${messageOf(error)}`);
    }
  }

  async #callAlone(call: Call, timeoutMs: number): Promise<Outcome> {
    const runner = this.#spawn();
    if (runner instanceof Failure) return this.#refuse(runner.message);
    this.#isolated.add(runner);
    const outcome = await runner.call(call, timeoutMs);
    void runner.stop(0).then(() => this.#isolated.delete(runner));
    return outcome;
  }

  async #refuse(why: string): Promise<Outcome> {
    return notRunning(this.#options.module, why);
  }
}
