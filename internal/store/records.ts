interface NewRecord {
  key: string;
  value: string;
  /** From this time, in epoch milliseconds, it reads as absent. */
  expiresAt?: number;
}

interface RecordListing {
  prefix?: string;
  /** The last key of the page before, in either direction. */
  after?: string;
  limit?: number;
  descending?: boolean;
}

/** Texts by key, in named spaces. Keys are up to 2,000 bytes; neither they nor values may contain NUL. */
export interface RecordStore {
  get(space: string, keys: string[]): Promise<Map<string, string>>;
  /** In the order of the keys' bytes. */
  list(space: string, listing?: RecordListing): Promise<{ key: string; value: string }[]>;
  /** Removes and then puts, in one commit. */
  write(space: string, change: { put?: NewRecord[]; remove?: string[] }): Promise<void>;
  /** Stores the value unless the key has one, and returns the value that it has now. */
  create(space: string, key: string, value: string): Promise<string>;
  /** Grows with every write to the space, though not when a record expires. Cheap enough to poll. */
  version(space: string): Promise<number>;
  /** Drops up to `limit` expired records, and returns whether there may be more. */
  prune(now: number, limit: number): Promise<boolean>;
}

/** Every key in a listing is at least `from`, below `below`, and not `after` itself. */
export function keyBounds({ prefix = "", after, descending }: RecordListing): { from: string; below: string } {
  const end = `${prefix}\u{10ffff}`;
  if (after === undefined) return { from: prefix, below: end };
  const precedes = (a: string, b: string): boolean => Buffer.compare(Buffer.from(a), Buffer.from(b)) < 0;
  return descending
    ? { from: prefix, below: precedes(after, end) ? after : end }
    : { from: precedes(prefix, after) ? after : prefix, below: end };
}
