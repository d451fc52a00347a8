import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { until } from "../fixtures/support/wait.ts";
import type { Link } from "./link.ts";

interface MemberOptions {
  name: string;
  binary: string;
  dir: string;
  database?: { url: string; link: Link };
  onLog(line: string): void;
  /** It had been listening, and ended although nobody asked it to. */
  onDeath(how: string): void;
}

export interface Address {
  ingress: string;
  endpoint: string;
}

/** One node, which is started again whenever it has ended, as a service manager would. */
export class Member implements AsyncDisposable {
  readonly name: string;
  readonly link: Link | undefined;
  readonly dataDir: string;
  /** Set once the process has been ready, as a load balancer would see it, and until it is told to end. */
  address: Address | undefined;
  readonly #options: MemberOptions;
  #child: ChildProcess | undefined;
  #isWanted = false;
  #isEnding = false;
  #isDisposed = false;

  constructor(options: MemberOptions) {
    this.#options = options;
    this.name = options.name;
    this.link = options.database?.link;
    this.dataDir = join(options.dir, options.name);
    mkdirSync(this.dataDir);
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  start(): void {
    this.#isWanted = true;
    if (this.#child || this.#isDisposed) return;
    const { binary, database, onLog, onDeath } = this.#options;
    const env = { HOME: this.dataDir, FTL_DATABASE: database?.url, FTL_CLUSTER_KEY: "k".repeat(32) };
    const flags = ["--json", "--data-dir", this.dataDir, "--bind", "127.0.0.1:0", "--ingress-bind", "127.0.0.1:0"];
    const child = spawn(binary, ["serve", ...flags], { cwd: this.dataDir, env, stdio: ["ignore", "pipe", "pipe"] });
    this.#child = child;
    this.#isEnding = false;
    createInterface(child.stderr).on("line", onLog);
    createInterface(child.stdout).once("line", (line) => void this.#admit(child, JSON.parse(line)));
    child.once("exit", (code, signal) => {
      if (this.address) onDeath(`${this.name} ended with ${signal ?? code}`);
      this.#child = undefined;
      this.address = undefined;
      // A node that cannot reach its database does not start.
      setTimeout(() => this.#isWanted && this.start(), 250);
    });
  }

  /** False if there was no process. */
  signal(signal: NodeJS.Signals): boolean {
    return this.#child?.kill(signal) ?? false;
  }

  /** It stays down until `start`. False if there was no process. */
  async end(signal: "SIGKILL" | "SIGTERM"): Promise<boolean> {
    this.#isWanted = false;
    this.#isEnding = true;
    this.address = undefined;
    if (!this.#child) return false;
    const exited = once(this.#child, "exit");
    this.signal(signal);
    await exited;
    return true;
  }

  ready(): Promise<Address> {
    return until(() => this.address, `${this.name} to be ready`, 60_000);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isDisposed = true;
    await this.end("SIGKILL");
  }

  async #admit(child: ChildProcess, address: Address): Promise<void> {
    const isCurrent = (): boolean => this.#child === child && !this.#isEnding;
    while (isCurrent() && !this.address) {
      const response = await fetch(`${address.ingress}/_readiness`).catch(() => undefined);
      if (response?.ok && isCurrent()) this.address = address;
      else await Bun.sleep(50);
    }
  }
}
