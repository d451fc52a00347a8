import { FtlError } from "../../schema/errors.ts";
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
  return host.codecs.for(target.response).parse(body, "response");
}
