import type { HandlerContext, ServiceImpl } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Ref, refKey } from "../../schema/model.ts";
import type { Metadata, VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { drained } from "../base/within.ts";
import { modulesOf } from "../controller/fleet.ts";
import { type Envelope, headerProblem, pickHeaders, withoutCredentials } from "../sdk/envelope.ts";
import type { Core } from "./core.ts";

interface VerbServiceOptions extends Pick<Core, "router" | "durable" | "fleet" | "controller"> {
  notReady(): string | undefined;
  /** By module: why `ftl dev` does not serve its latest source. */
  broken(): Map<string, string>;
}

export function verbService({
  router,
  durable,
  fleet,
  controller,
  notReady,
  broken,
}: VerbServiceOptions): ServiceImpl<typeof VerbService> {
  // Someone who has just typed `ftl dev` should not be told that their verb does not exist.
  const started = (): Promise<void> => drained(60_000, () => (controller.release ? 0 : 1));

  /** The verb's declared headers, from the message's metadata or else the RPC's own headers. */
  function envelopeOf(verb: Ref, metadata: Metadata | undefined, { requestHeader }: HandlerContext): Envelope {
    const given = new Map<string, string>();
    for (const { key, value } of metadata?.values ?? []) {
      const problem = headerProblem(key, value);
      if (problem) throw new FtlError("invalid_argument", problem);
      given.set(key.toLowerCase(), value);
    }
    const module = modulesOf(fleet.members).find(({ name }) => name === verb.module);
    const declared = module && declsOf(module, "verb").find(({ name }) => name === verb.name)?.requestHeaders;
    // The RPC's own credentials are the admin port's, and no module may see them.
    const own = withoutCredentials({ headers: pickHeaders(declared, (name) => requestHeader.get(name)) })?.headers;
    const headers = pickHeaders(declared, (name) => given.get(name) ?? own?.[name]);
    return { headers, trace: requestHeader.get("traceparent") ?? undefined };
  }

  function explained(verb: Ref, message: string): string {
    const cause = message.startsWith(`there is no verb ${refKey(verb)}`) && broken().get(verb.module);
    return cause
      ? `there is no verb ${refKey(verb)}, and the latest ${verb.module} is not deployed: ${cause}`
      : message;
  }

  return {
    ping: () => ({ notReady: notReady() }),

    async call(request, context) {
      await started();
      const verb = refOf(request.verb);
      const requestId = crypto.randomUUID();
      const timeoutMs = context.timeoutMs();
      const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
      const envelope = envelopeOf(verb, request.metadata, context);
      const outcome = await router.invoke({ verb, body: request.body, requestId, deadline, envelope });
      const returned = Object.entries({ "Ftl-Request-Id": requestId, ...outcome.headers });
      const metadata = { values: returned.map(([key, value]) => ({ key, value })) };
      if (outcome.ok) return { metadata, response: { case: "body", value: outcome.body } };
      const { code, message, stack } = outcome.error;
      return { metadata, response: { case: "error", value: { code, message: explained(verb, message), stack } } };
    },

    async asyncCall({ body, callback, idempotencyKey, delayMs, ...request }, context) {
      await started();
      const verb = refOf(request.verb);
      const requestId = crypto.randomUUID();
      context.responseHeader.set("Ftl-Request-Id", requestId);
      try {
        const id = await durable.callAsync({
          verb,
          body,
          requestId,
          envelope: withoutCredentials(envelopeOf(verb, request.metadata, context)),
          callback: callback && refOf(callback),
          idempotencyKey,
          delayMs: delayMs === undefined ? undefined : Number(delayMs),
        });
        return { id };
      } catch (error) {
        if (!(error instanceof FtlError)) throw error;
        return { error: { code: error.code, message: explained(verb, error.message) } };
      }
    },
  };
}

function refOf(ref: Ref | undefined): Ref {
  return { module: ref?.module ?? "", name: ref?.name ?? "" };
}
