// A record's mark says enough of it to pass over most records without reading them.

const failed = 1;
const sampled = 2;

export function markOf(requestId: string, hasFailed: boolean): number {
  const end = requestId.length;
  let hash = 0;
  for (let i = Math.max(0, end - 6); i < end; i++) hash = (Math.imul(hash, 67) + requestId.charCodeAt(i)) | 0;
  const endsInZeros = end > 1 && requestId.charCodeAt(end - 1) === 48 && requestId.charCodeAt(end - 2) === 48;
  return ((hash & 0xffff) << 2) | (endsInZeros ? sampled : 0) | (hasFailed ? failed : 0);
}

export function isFailure(mark: number): boolean {
  return (mark & failed) !== 0;
}

/** One request in 256, by its id, so that all nodes choose alike. */
export function isSampled(mark: number): boolean {
  return (mark & sampled) !== 0;
}

/** Says of a mark that its request is not among those added, or that it may be. */
export class RequestSieve {
  readonly #counts = new Uint16Array(0x10000);

  add(requestId: string): void {
    (this.#counts[markOf(requestId, false) >> 2] as number)++;
  }

  delete(requestId: string): void {
    (this.#counts[markOf(requestId, false) >> 2] as number)--;
  }

  mayHave(mark: number): boolean {
    return this.#counts[mark >> 2] !== 0;
  }
}
