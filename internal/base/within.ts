/** Waits for `work`, but for no longer than `ms`. */
export async function within(ms: number, work: Promise<unknown>): Promise<void> {
  const limit = Promise.withResolvers<void>();
  const timer = setTimeout(limit.resolve, ms);
  try {
    await Promise.race([work, limit.promise]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits until `count` is zero, but for no longer than `ms`. */
export async function drained(ms: number, count: () => number): Promise<void> {
  const deadline = Date.now() + ms;
  while (count() > 0 && Date.now() < deadline) await Bun.sleep(10);
}
