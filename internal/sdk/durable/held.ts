import { FtlError } from "../../../schema/errors.ts";
import type { Duration, Held } from "../api/durable.ts";
import type { Host, Take, Taken } from "../host.ts";
import { ask, millisecondsOf } from "./request.ts";

const minTtlMs = 100;
const maxTtlMs = 86_400_000;

export async function takeLease(host: Host, key: string, ttl: Duration = "8s"): Promise<Held> {
  const ttlMs = millisecondsOf("the lease's ttl", ttl);
  if (ttlMs < minTtlMs || ttlMs > maxTtlMs) {
    throw new FtlError("invalid_argument", `the lease's ttl is ${ttlMs}ms, and must be from ${minTtlMs}ms to 1d`);
  }
  return hold(host, "take lease", async (id) => {
    const asked = performance.now();
    await ask(host, "lease.take", { id, key, ttlMs });
    const what = `the lease ${JSON.stringify(key)}`;
    if (performance.now() - asked < ttlMs) return keep(host, { id, what, ttlMs, since: asked });
    // Another caller may hold it by now.
    await release(host, id);
    throw new FtlError("aborted", `${what} ran out before the store had answered`);
  });
}

export function takeQuota(host: Host, name: string): Promise<Held> {
  return hold(host, `take quota ${name}`, (id) => waitForQuota(host, name, id));
}

/** `what` is stored in journals, and compared on replay. */
async function hold(host: Host, what: string, take: Take): Promise<Held> {
  const journal = host.journal();
  return journal ? journal.hold(what, take) : (await take(Bun.randomUUIDv7())).held;
}

async function waitForQuota(host: Host, name: string, id: string): Promise<Taken> {
  // A call whose time is up leaves the line.
  const signal = host.invocation()?.signal();
  signal?.throwIfAborted();
  const leave = (): void => void release(host, id);
  signal?.addEventListener("abort", leave);
  try {
    const ttlMs = await ask(host, "quota.take", { id, name });
    if (typeof ttlMs !== "number")
      return { held: heldUntil(new AbortController().signal, async () => {}), isRate: true };
    return keep(host, { id, what: `the slot of the quota ${name}`, ttlMs, since: performance.now() });
  } finally {
    signal?.removeEventListener("abort", leave);
  }
}

/** The runner does the timing, so that its code hears of a loss even while the node is stuck. */
function keep(
  host: Host,
  { id, what, ttlMs, since }: { id: string; what: string; ttlMs: number; since: number },
): Taken {
  const lost = new AbortController();
  let ended = false;
  let expiry: Timer | undefined;

  function end(): Promise<void> {
    if (ended) return Promise.resolve();
    ended = true;
    clearInterval(renewal);
    clearTimeout(expiry);
    return release(host, id);
  }

  function lose(): void {
    if (!ended) lost.abort(new FtlError("aborted", `${what} was lost`));
    void end();
  }

  function extend(from: number): void {
    clearTimeout(expiry);
    if (!ended) expiry = setTimeout(lose, Math.max(from + ttlMs - performance.now(), 0));
  }

  const renewal = setInterval(() => {
    const asked = performance.now();
    // After a failure the next renewal may still be in time.
    ask(host, "hold.renew", { id }).then(
      (renewed) => (renewed ? extend(asked) : lose()),
      () => {},
    );
  }, ttlMs / 4);
  extend(since);
  return { held: heldUntil(lost.signal, end), isRate: false };
}

export function heldUntil(signal: AbortSignal, release: () => Promise<void>): Held {
  return { signal, release, [Symbol.asyncDispose]: release };
}

/** Never fails the work that it ends: what cannot be given back runs out. */
async function release(host: Host, id: string): Promise<void> {
  await ask(host, "hold.release", { id }).catch(() => {});
}
