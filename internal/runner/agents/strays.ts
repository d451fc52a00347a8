import type { Execution } from "./execution.ts";
import type { Current } from "./executions.ts";

const warnings = {
  timer:
    'suspended with a timer pending, which cannot wake it; to wait, use sleep() from "ftl", or the timeout of wait()',
  network:
    "suspended after network I/O that is not journalled, and will repeat it on waking; put it in a step(), or use fetch",
  chance:
    "suspended after drawing random bytes that will differ on waking; make such a value, as from nanoid, in a step()",
};

type Kind = keyof typeof warnings;

interface Noted {
  kinds: Set<Kind>;
  /** Each tells whether its timer is still pending. */
  timers: (() => boolean)[];
  pruneAt: number;
}

/**
 * Notices what an invocation does outside its journal, to warn of it at a suspension. It only warns: a timer or a socket
 * may as well be a library's housekeeping, which must neither keep the invocation in memory nor fail it.
 */
export class Strays {
  readonly #current: Current;
  readonly #noted = new WeakMap<Execution, Noted>();
  readonly #told = new Set<string>();

  /** Watches only what the bundle mentions, so that other modules pay nothing. */
  constructor(current: Current, bundle: string) {
    this.#current = current;
    if (/\bset(Timeout|Interval)\b/.test(bundle)) {
      globalThis.setTimeout = this.#watched(setTimeout);
      globalThis.setInterval = this.#watched(setInterval);
    }
    if (bundle.includes("Bun.sleep")) Object.assign(Bun, { sleep: this.#watched(Bun.sleep) });
    if (/["'](node:)?timers\/promises["']/.test(bundle)) {
      const timers = process.getBuiltinModule("node:timers/promises");
      Object.assign(timers, { setTimeout: this.#watched(timers.setTimeout) });
    }
    if (/["'](node:)?(https?|http2|net|tls)["']/.test(bundle)) {
      const { subscribe } = process.getBuiltinModule("node:diagnostics_channel");
      for (const name of ["http.client.request.created", "net.client.socket"])
        subscribe(name, () => this.note("network"));
    }
  }

  note(kind: Kind): void {
    this.#ofCurrent()?.kinds.add(kind);
  }

  /** For an execution that is being suspended. Each is given once for a method. */
  warningsFor(execution: Execution, method: string): string[] {
    const noted = this.#noted.get(execution);
    if (!noted) return [];
    if (noted.timers.some((isPending) => isPending())) noted.kinds.add("timer");
    const fresh = [...noted.kinds].filter((kind) => !this.#told.has(`${method} ${kind}`));
    for (const kind of fresh) this.#told.add(`${method} ${kind}`);
    return fresh.map((kind) => warnings[kind]);
  }

  #watched<Start extends (...args: never[]) => unknown>(start: Start): Start {
    return new Proxy(start, {
      apply: (real, self, args) => {
        const timer: Promise<unknown> | (Timer & { _destroyed?: boolean }) = Reflect.apply(real, self, args);
        const noted = this.#ofCurrent();
        if (!noted) return timer;
        if (noted.timers.length >= noted.pruneAt) {
          noted.timers = noted.timers.filter((isPending) => isPending());
          noted.pruneAt = 2 * noted.timers.length + 1;
        }
        noted.timers.push(() =>
          timer instanceof Promise ? Bun.peek.status(timer) === "pending" : timer.hasRef() && !timer._destroyed,
        );
        return timer;
      },
    });
  }

  #ofCurrent(): Noted | undefined {
    const execution = this.#current();
    if (!execution) return undefined;
    const noted = this.#noted.get(execution) ?? { kinds: new Set(), timers: [], pruneAt: 1 };
    this.#noted.set(execution, noted);
    return noted;
  }
}
