import { refKey } from "../../../schema/model.ts";
import { messageOf } from "../../base/failure.ts";
import type { Body, Invoke, Outcome } from "../../router/call.ts";
import { headerProblem, pickHeaders, withoutCredentials } from "../../sdk/envelope.ts";
import { arriving, leaving } from "./border.ts";
import type { Catalog } from "./catalog.ts";
import type { IncomingCall } from "./serve-call.ts";
import { failed } from "./wire.ts";

interface Arrival {
  call: IncomingCall;
  /** The realm whose token came with the call. */
  sender: string;
  /** A client that is not FTL may send its call context as HTTP headers. */
  http: Headers;
  trace: string | undefined;
}

/** Runs another realm's call, if it is to a verb that we offer. */
export async function admitCall(
  { call, sender, http, trace }: Arrival,
  catalog: Catalog,
  invoke: Invoke,
): Promise<Outcome> {
  const { verb, requestId, depth, deadline, context } = call;
  const home = catalog.realm;
  const offered = catalog.offered(verb);
  // One answer for a hidden verb and a missing one, so that another realm cannot probe.
  if (!offered) return failed("not_found", `the realm ${home} offers no verb ${refKey(verb)}`);

  const headers = pickHeaders(offered.verb.requestHeaders, (name) => context.get(name) ?? http.get(name));
  for (const [name, value] of Object.entries(headers ?? {})) {
    const problem = headerProblem(name, value);
    if (problem) return failed("invalid_argument", problem);
  }
  let body: Body = call.body;
  try {
    if (offered.request) body = offered.request(body, arriving({ home, sender, unnamed: home }, catalog.offers));
  } catch (error) {
    return failed("invalid_argument", messageOf(error));
  }

  const envelope = withoutCredentials({ headers, trace });
  const outcome = await invoke({ verb, body, requestId, caller: `@${sender}`, depth, deadline, envelope });
  if (!outcome.ok || !offered.response) return outcome;
  return { ...outcome, body: Buffer.from(offered.response(outcome.body, leaving(home))) };
}
