import type { ServiceImpl } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import type { Ref } from "../../schema/model.ts";
import type { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import type { Durable } from "../durable/durable.ts";
import type { Invoke } from "../router/call.ts";

export interface VerbServiceOptions {
  invoke: Invoke;
  callAsync: Durable["callAsync"];
  notReady(): string | undefined;
}

export function verbService({ invoke, callAsync, notReady }: VerbServiceOptions): ServiceImpl<typeof VerbService> {
  return {
    ping: () => ({ notReady: notReady() }),

    async call({ verb, body }, context) {
      const requestId = crypto.randomUUID();
      const timeoutMs = context.timeoutMs();
      const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
      const outcome = await invoke({ verb: refOf(verb), body, requestId, deadline });
      const metadata = { values: [{ key: "Ftl-Request-Id", value: requestId }] };
      if (outcome.ok) return { metadata, response: { case: "body", value: outcome.body } };
      const { code, message, stack } = outcome.error;
      return { metadata, response: { case: "error", value: { code, message, stack } } };
    },

    async asyncCall({ verb, body, callback, idempotencyKey, delayMs }) {
      try {
        const id = await callAsync({
          verb: refOf(verb),
          body,
          requestId: crypto.randomUUID(),
          callback: callback && refOf(callback),
          idempotencyKey,
          delayMs: delayMs === undefined ? undefined : Number(delayMs),
        });
        return { id };
      } catch (error) {
        if (!(error instanceof FtlError)) throw error;
        return { error: { code: error.code, message: error.message } };
      }
    },
  };
}

function refOf(ref: Ref | undefined): Ref {
  return { module: ref?.module ?? "", name: ref?.name ?? "" };
}
