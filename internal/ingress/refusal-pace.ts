const bytesPerMs = (32 * 2 ** 20) / 1000;
const burstMs = 1000;
const longestWaitMs = 10_000;

/**
 * Holds back the refusals of uploads while there are many. The rest of a refused upload is read and thrown away, and a
 * client that is told at once sends it again at once: a crowd of them would leave no time for the calls that were taken.
 * Until it is answered, an upload waits in its socket and costs nothing.
 */
export class RefusalPace {
  /** When the refusals so far will have been paid for. */
  #paidAt = Number.NEGATIVE_INFINITY;

  async turn(bytes: number): Promise<void> {
    const now = performance.now();
    this.#paidAt = Math.min(Math.max(this.#paidAt, now - burstMs) + bytes / bytesPerMs, now + longestWaitMs);
    if (this.#paidAt > now) await new Promise((resolve) => setTimeout(resolve, this.#paidAt - now));
  }
}
