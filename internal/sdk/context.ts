import { FtlError } from "../../schema/errors.ts";
import type * as Api from "./api/context.ts";
import { headerProblem } from "./envelope.ts";
import type { Host, Invocation } from "./host.ts";

export function contextApi(host: Host): typeof Api {
  return {
    callContext: {
      get(name) {
        const value = host.invocation()?.envelope?.headers?.[name.toLowerCase()];
        return typeof value === "string" ? value : undefined;
      },
      set(name, value) {
        const invocation = host.invocation();
        if (!invocation) throw new Error("callContext.set works only while a verb runs");
        const problem = headerProblem(name, value);
        if (problem) throw new FtlError("invalid_argument", problem);
        addHeaders(invocation, { [name.toLowerCase()]: String(value) });
      },
    },
    principal() {
      const principal = host.invocation()?.envelope?.principal;
      if (!principal) throw new FtlError("unauthenticated", "this call does not stem from an authenticated request");
      return principal;
    },
  };
}

/** Replaces the envelope instead of changing it: calls that wait to be sent hold the old one. */
export function addHeaders(invocation: Invocation, headers: Record<string, string>): void {
  invocation.envelope = { ...invocation.envelope, headers: { ...invocation.envelope?.headers, ...headers } };
}
