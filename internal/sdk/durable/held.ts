import { FtlError } from "../../../schema/errors.ts";
import type { Duration, Held } from "../api/durable.ts";
import type { Host, Take, Taken } from "../host.ts";
import type { Grant } from "./protocol.ts";
import { ask, millisecondsOf } from "./request.ts";

interface Hold {
  id: string;
  what: string;
  ttlMs: number;
  /** The earliest that its ttl can have begun, by `performance.now()`. */
  since: number;
  onEnd?(): void;
}

const minTtlMs = 100;
const maxTtlMs = 86_400_000;

export async function takeLease(host: Host, key: string, ttl: Duration = "8s"): Promise<Held> {
  const ttlMs = millisecondsOf("the lease's ttl", ttl);
  if (ttlMs < minTtlMs || ttlMs > maxTtlMs) {
    throw new RangeError(`the lease's ttl is ${ttlMs}ms, and must be from ${minTtlMs}ms to 1d`);
  }
  const invocation = host.invocation();
  // A journal gives back what its invocation leaves held.
  const taker = host.journal() ? undefined : invocation;
  return hold(host, "take lease", async (id) => {
    const asked = performance.now();
    await ask(host, "lease.take", { id, key, ttlMs, verb: invocation?.verb });
    const lease = { key };
    const onEnd = (): void => void taker?.leases?.delete(lease);
    const taken = await keep(host, { id, what: `the lease ${JSON.stringify(key)}`, ttlMs, since: asked, onEnd });
    if (taker) taker.leases = (taker.leases ?? new Set()).add(lease);
    return taken;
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
    const asked = performance.now();
    const grant = (await ask(host, "quota.take", { id, name })) as Grant | null | undefined;
    if (!grant) return { held: heldUntil(new AbortController().signal, async () => {}), isRate: true };
    const what = `the slot of the quota ${name}`;
    return await keep(host, { id, what, ttlMs: grant.ttlMs, since: asked + grant.waitedMs });
  } finally {
    signal?.removeEventListener("abort", leave);
  }
}

/** The runner does the timing, so that its code hears of a loss even while the node is stuck. */
async function keep(host: Host, { id, what, ttlMs, since, onEnd }: Hold): Promise<Taken> {
  if (performance.now() - since >= ttlMs) {
    // Another caller may hold it by now.
    await release(host, id);
    throw new FtlError("aborted", `${what} ran out before the store had answered`);
  }
  const lost = new AbortController();
  let ended = false;
  let expiry: Timer | undefined;

  function end(): Promise<void> {
    if (ended) return Promise.resolve();
    ended = true;
    onEnd?.();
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
