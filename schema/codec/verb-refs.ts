import { parseRef, type Ref, refKey, type Type } from "../model.ts";
import { fail, Mismatch } from "./mismatch.ts";

type VerbType = Extract<Type, { kind: "verb" }>;

/** Turns `"module.verb"` into what the code holds, and back. The message of an error is placed at the value's path. */
export interface VerbRefHooks {
  decode(ref: Ref, type: VerbType, http: boolean): unknown;
  encode(value: unknown): Ref;
}

export function verbRefReader(hooks: VerbRefHooks | undefined, type: VerbType, http: boolean) {
  return (value: unknown): unknown => {
    const ref = checkedRef(value);
    return hooks ? placed(() => hooks.decode(ref, type, http)) : value;
  };
}

export function verbRefWriter(hooks: VerbRefHooks | undefined) {
  return (value: unknown): string => refKey(hooks ? placed(() => hooks.encode(value)) : checkedRef(value));
}

function checkedRef(value: unknown): Ref {
  const isName = typeof value === "string" && value.length <= 1024 && !/\p{Cc}/u.test(value);
  return (isName && parseRef(value)) || fail('a verb, written "module.verb"', value);
}

function placed<T>(hook: () => T): T {
  try {
    return hook();
  } catch (error) {
    throw new Mismatch(error instanceof Error ? error.message : String(error), "expected a verb that fits");
  }
}
