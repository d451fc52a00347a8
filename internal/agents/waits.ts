import type { Draft } from "../durable/dispatch/draft.ts";
import type { Recorded, Wait } from "../sdk/agents/protocol.ts";
import { recordOf, resultPrefix } from "./results.ts";
import { webhookOf, webhookPrefix } from "./webhook-record.ts";

/** The mailboxes that `endOf` reads. */
export function watchedBy(waits: Wait[]): string[] {
  return waits.flatMap(({ webhook, invocation }) =>
    webhook ? webhookPrefix + webhook : invocation ? resultPrefix + invocation : [],
  );
}

/** What a wait has come to, if it is over. */
export function endOf(draft: Draft, { until, webhook, invocation }: Wait): Recorded | undefined {
  if (invocation) {
    const record = recordOf(draft.get(resultPrefix + invocation));
    return record ? record.result : { error: { code: "data_loss", message: "the result is past its retention" } };
  }
  const payload = webhook && webhookOf(draft.get(webhookPrefix + webhook))?.payload;
  if (payload) return { value: payload };
  return until !== undefined && until <= draft.now ? {} : undefined;
}

export function earliest(waits: Wait[]): number | null {
  const time = waits.reduce((soonest, { until = soonest }) => Math.min(soonest, until), Number.POSITIVE_INFINITY);
  return Number.isFinite(time) ? Math.min(time, 8.64e15) : null;
}
