import { edenGC } from "bun:jsc";

/** About 2 MB of garbage. */
const callsPerCollection = 1000;
const bodyBytesPerCall = 2048;
/** A collection is followed by at least this many times its length without one. */
const restFactor = 25;

/**
 * Collects young garbage sooner than the engine would. The engine lets it grow with the heap, to 20 MB and more: so much
 * does not fit the processor's cache, and its pages go back to the kernel and fault in again on every round.
 */
export class YoungCollector {
  #calls = 0;
  #notBefore = 0;

  count(bodyBytes: number): void {
    this.#calls += 1 + bodyBytes / bodyBytesPerCall;
    if (this.#calls < callsPerCollection || performance.now() < this.#notBefore) return;
    this.#notBefore = Number.POSITIVE_INFINITY;
    this.#calls = 0;
    // Once this turn's frames have left, so that the runners work meanwhile.
    setImmediate(() => setImmediate(this.#collect));
  }

  readonly #collect = (): void => {
    const start = performance.now();
    edenGC();
    const end = performance.now();
    this.#notBefore = end + (end - start) * restFactor;
  };
}
