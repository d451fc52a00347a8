import type { Execution } from "./execution.ts";
import type { Current } from "./executions.ts";

/**
 * More than this is most likely a library's pool, from which other calls are served too. A replay that filled it with
 * the same bytes would hand out ids that are already in use.
 */
const maxRepeatedBytes = 64;

/** Makes random values repeatable inside an invocation. `onReal` hears of a draw that a replay will not repeat. */
export function replaceChance(current: Current, usesNodeCrypto: boolean, onReal: () => void): void {
  const drawn = new WeakMap<Execution, Map<string, number>>();
  /** A hash, because these values serve as secrets. Stored journals depend on each sequence, so a new use gets its own. */
  const draw = (execution: Execution, sequence = "", algorithm: "sha256" | "sha512" = "sha256"): Buffer => {
    const counts = drawn.get(execution) ?? new Map<string, number>();
    const count = counts.get(sequence) ?? 0;
    drawn.set(execution, counts.set(sequence, count + 1));
    return Bun.CryptoHasher.hash(algorithm, `${execution.seed}/${sequence}${count}`);
  };

  const { random } = Math;
  Math.random = () => {
    const execution = current();
    return execution ? draw(execution).readUIntBE(0, 6) / 2 ** 48 : random();
  };

  const randomUUID = crypto.randomUUID.bind(crypto);
  crypto.randomUUID = () => {
    const execution = current();
    if (!execution) return randomUUID();
    const hex = draw(execution).toString("hex");
    const variant = "89ab".charAt(Number.parseInt(hex.charAt(16), 16) % 4);
    return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
  };

  /** The real function goes first, to check the arguments. */
  const repeating = <Fill extends (...args: never[]) => unknown>(fill: Fill): Fill =>
    new Proxy(fill, {
      apply(real, self, args) {
        const filled: unknown = Reflect.apply(real, self, args);
        const execution = current();
        if (!execution) return filled;
        if (ArrayBuffer.isView(filled) && filled.byteLength <= maxRepeatedBytes) {
          const { buffer, byteOffset, byteLength } = filled;
          // By size, so that what a library draws once per process is unlikely to shift the rest.
          draw(execution, `bytes/${byteLength}/`, "sha512").copy(new Uint8Array(buffer, byteOffset, byteLength));
        } else onReal();
        return filled;
      },
    });
  crypto.getRandomValues = repeating(crypto.getRandomValues.bind(crypto));

  // Only where it is used: loading it takes memory.
  if (!usesNodeCrypto) return;
  const nodeCrypto = process.getBuiltinModule("node:crypto");
  Object.assign(nodeCrypto, {
    randomUUID: crypto.randomUUID,
    getRandomValues: crypto.getRandomValues,
    randomBytes: repeating(nodeCrypto.randomBytes),
  });
}
