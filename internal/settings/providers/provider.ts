/** Holds the config values or the secrets of one profile, by `[module.]name`. */
export interface Provider {
  /** Sorted. `expected` helps a provider that does not keep a key's exact spelling. */
  keys(expected?: Iterable<string>): Promise<string[]>;
  /** Text or JSON, with the `valueText` that was set; `undefined` if there is none. */
  get(key: string): Promise<unknown>;
  /** Sets values, and removes those that are `undefined`. */
  update(changes: Map<string, unknown>): Promise<void>;
}

export async function readAll(provider: Provider, expected?: Iterable<string>): Promise<Map<string, unknown>> {
  const values = new Map<string, unknown>();
  for (const key of await provider.keys(expected)) values.set(key, await provider.get(key));
  return values;
}
