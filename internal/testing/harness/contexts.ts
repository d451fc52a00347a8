import type { LogEntry } from "../../base/log.ts";
import type * as Api from "../../sdk/api/testing.ts";
import type { Plan } from "../plan.ts";
import { hostModules, type Modules } from "./modules.ts";
import type { AskParent } from "./parent.ts";
import { defaultOrigin, trustingTests } from "./requests.ts";
import { Session } from "./session.ts";
import { testContext } from "./test-context.ts";
import { startTestNode } from "./test-node.ts";

const defaultStart = Date.parse("2030-01-01T00:00:00Z");

/** Opens a context for a test, and ends it after that test. There is one at a time, as there is one `Date`. */
export class Contexts {
  /** Resolves once test files can import "ftl". */
  readonly ready: Promise<Modules>;
  readonly #plan: Plan;
  readonly #askParent: AskParent;
  #session: Session | undefined;
  /** Its test is over. It stays if its last work outlasts the test's timeout. */
  #ending: Session | undefined;

  constructor(plan: Plan, askParent: AskParent) {
    this.#askParent = askParent;
    this.#plan = plan;
    const api: typeof Api = { context: (options) => this.#open(options) };
    this.ready = hostModules(plan, { session: () => this.#session, log: (entry) => this.#log(entry), api });
  }

  /** Runs what the test left queued, and throws if any queued work failed unseen. */
  async end(): Promise<void> {
    const session = this.#session;
    if (!session) return;
    if (session === this.#ending) return this.#stop(session);
    this.#ending = session;
    await session.node?.rest();
    if (session.workload.ended) return;
    for (const wait of (await session.node?.awaitedAgents()) ?? []) {
      console.error(`${wait}: keep the call's promise, and await it after advance() or the webhook's POST`);
    }
    try {
      session.recorder.expectNoFailures();
    } finally {
      await this.#stop(session);
    }
  }

  async #open({ now = new Date(defaultStart) }: Api.ContextOptions = {}): Promise<Api.TestContext> {
    if (!(now instanceof Date && now.getTime() >= 0)) throw new Error("now must be a Date from 1970 on");
    if (this.#session && this.#session === this.#ending) await this.#stop(this.#session);
    if (this.#session)
      throw new Error("a context is open already: a test has one, and such tests cannot run concurrently");
    const session = new Session(now.getTime());
    this.#session = session;
    const modules = await this.ready;
    await Promise.all([modules.load(), this.#plan.hasDatabases && this.#askParent("resetDatabases")]);

    const { workload, recorder } = session;
    const policy = trustingTests(this.#plan.policy);
    const node = await startTestNode({
      realm: this.#plan.realm,
      realms: modules.realms,
      policy,
      runners: modules.runners,
      workload,
      log: (entry) => workload.ended || modules.secrets.log(entry),
      onWrite({ appended }) {
        recorder.stored(appended);
        workload.stir();
      },
    });
    node.router.observer = recorder.observer;
    node.router.otherRealms = modules.otherRealms;
    session.node = node;
    // The test may have run out of time meanwhile.
    if (workload.ended) await workload.whileOpen(node.stop());
    return testContext({ modules, session, node, origin: defaultOrigin(policy, node.ingress.url) });
  }

  async #stop(session: Session): Promise<void> {
    await session.stop();
    if (this.#session === session) this.#session = undefined;
  }

  #log(entry: LogEntry): void {
    if (this.#session?.workload.ended) return;
    this.#session?.recorder.logs.push(entry);
    if (!this.#plan.printLogs) return;
    const { level, source = "ftl", message, fields } = entry;
    console.error(`${level} ${source}: ${message}${fields ? ` ${JSON.stringify(fields)}` : ""}`);
  }
}
