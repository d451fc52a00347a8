import type { Execution } from "./execution.ts";
import { recordResponse, responseOf } from "./recorded.ts";

type Current = () => Execution | undefined;

/** Makes the clock, chance and `fetch` repeatable inside an invocation. Elsewhere they stay as they are. */
export function replaceGlobals(current: Current, usesNodeCrypto: boolean): void {
  replaceDate(current);
  replaceFetch(current);

  const drawn = new WeakMap<Execution, number>();
  /** A hash, because UUIDs serve as secrets. Stored journals depend on this sequence. */
  const draw = (execution: Execution): Buffer => {
    const count = drawn.get(execution) ?? 0;
    drawn.set(execution, count + 1);
    return Bun.CryptoHasher.hash("sha256", `${execution.seed}/${count}`);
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
  // Only where it is used: loading it takes memory.
  if (usesNodeCrypto) Object.assign(process.getBuiltinModule("node:crypto"), { randomUUID: crypto.randomUUID });
}

function replaceDate(current: Current): void {
  const RealDate = Date;
  const { now } = RealDate;
  RealDate.now = () => current()?.now ?? now();
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args, subclass) =>
      Reflect.construct(target, args.length === 0 ? [target.now()] : args, subclass),
    apply: (target) => new target(target.now()).toString(),
  });
  // For code that tells dates by their constructor.
  RealDate.prototype.constructor = Date;
}

function replaceFetch(current: Current): void {
  globalThis.fetch = new Proxy(fetch, {
    apply(real, _, [input, given]: Parameters<typeof fetch>) {
      const execution = current();
      if (!execution) return real(input, given);
      // It is sent in a later turn, by when the caller may have changed these.
      const init = given && { ...given, ...(given.headers && { headers: new Headers(given.headers) }) };
      const url = input instanceof Request ? input.url : String(input);
      const method = init?.method ?? (input instanceof Request ? input.method : "GET");
      // The rest of a URL often holds a secret.
      const what = `fetch ${method.toUpperCase()} ${URL.parse(url)?.origin ?? ""}`;
      const work = async () => recordResponse(await real(input instanceof Request ? input : url, init));
      return execution.perform(what, { kind: "work", work }).then(responseOf);
    },
  });
}
