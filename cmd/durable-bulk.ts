import { ConnectError } from "@connectrpc/connect";
import { Failure, messageOf } from "../internal/base/failure.ts";
import { printable } from "./output.ts";

/** Requests that are in flight together share a commit. */
const atOnce = 32;
const maxShown = 5;

/** One refusal does not hold up the rest. They are reported together at the end. */
export async function steerEach(names: string[], steer: (name: string) => Promise<unknown>): Promise<void> {
  const errors: unknown[] = [];
  for (let at = 0; at < names.length; at += atOnce) {
    await Promise.all(names.slice(at, at + atOnce).map((name) => steer(name).catch((error) => errors.push(error))));
  }
  if (errors.length === 0) return;
  const reasons = new Set(errors.map((error) => (error instanceof ConnectError ? error.rawMessage : messageOf(error))));
  const shown = [...reasons].slice(0, maxShown).map(printable).join("; ");
  throw new Failure(`${names.length - errors.length} of ${names.length} went through, and the rest did not: ${shown}`);
}
