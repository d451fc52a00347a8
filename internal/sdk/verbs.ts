import { CodecError } from "../../schema/codec/codec-error.ts";
import { FtlError } from "../../schema/errors.ts";
import { refKey } from "../../schema/model.ts";
import type * as Api from "./api/verbs.ts";
import { addHeaders } from "./context.ts";
import type { Host, VerbTarget } from "./host.ts";

export function verbsApi(host: Host): Omit<typeof Api, "log"> {
  return {
    FtlError,
    ref: <Request, Response>(verb: unknown) => host.reference(verb) as Api.VerbRef<Request, Response>,
    call: async <Response>(verb: unknown, request?: unknown) =>
      (await callVerb(host, host.target(verb), request)) as Response,
    signal() {
      const invocation = host.invocation();
      if (!invocation) throw new Error("signal() works only while a verb runs");
      return invocation.signal();
    },
  };
}

export async function callVerb(host: Host, target: VerbTarget, request: unknown): Promise<unknown> {
  const { body, headers } = await host.call(target, host.codecs.for(target.request).stringify(request, "request"));
  const invocation = headers && host.invocation();
  if (invocation) addHeaders(invocation, headers);
  try {
    return host.codecs.for(target.response).parse(body, "response");
  } catch (error) {
    const { realm } = target.ref;
    if (realm === undefined || !(error instanceof CodecError)) throw error;
    const problem = `the answer of ${refKey(target.ref)} does not fit the pinned schema of the realm ${realm}`;
    const advice = `if its API has changed, run ftl realm update ${realm}, for a bridge after ftl realm import`;
    throw host.setupFailure("out_of_range", `${problem}: ${error.message}; ${advice}`);
  }
}
