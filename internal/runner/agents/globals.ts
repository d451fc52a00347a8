import { replaceChance } from "./chance.ts";
import type { Current } from "./executions.ts";
import { recordResponse, responseOf } from "./recorded.ts";
import type { Strays } from "./strays.ts";

/** Makes the clock, chance and `fetch` repeatable inside an invocation. Elsewhere they stay as they are. */
export function replaceGlobals(current: Current, bundle: string, strays: Strays): void {
  replaceDate(current);
  replaceFetch(current);
  replaceChance(current, /["'](node:)?crypto["']/.test(bundle), () => strays.note("chance"));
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
      const parsed = URL.parse(url);
      // The rest of a URL often holds a secret, so the journal leaves it to the code to give it again.
      const what = `fetch ${method.toUpperCase()} ${parsed?.origin ?? ""}`;
      const asked = parsed?.href.split("#")[0] ?? url;
      const marks = execution.marks();
      const work = async () => recordResponse(await real(input instanceof Request ? input : url, init), asked, marks);
      return execution.perform(what, { kind: "work", work }).then(
        (reply) => responseOf(reply, asked, marks),
        (error: Error) => Promise.reject("errno" in error ? Object.assign(error, { path: asked }) : error),
      );
    },
  });
}
