import { refKey } from "../../../schema/model.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { cronJobs, cronPrefix, cronStateOf, fireNow } from "../cron.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { type Admin, fullName, type Reply, timeText } from "./admin.ts";

export async function listJobs({ store, catalog }: Admin): Reply<"listCronJobs"> {
  const mailboxes = await store.get(cronJobs(catalog()).map(({ name }) => name));
  const jobs = mailboxes
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map((mailbox) => {
      const { pattern, lastRunAt, lastError } = cronStateOf(mailbox);
      return {
        verb: mailbox.name.slice(cronPrefix.length),
        schedule: pattern,
        status: statusOf(mailbox),
        nextRunAt: mailbox.dueAt === null || mailbox.owner !== null ? undefined : timeText(mailbox.dueAt),
        lastRunAt: lastRunAt === undefined ? undefined : timeText(lastRunAt),
        error: troubleOf(mailbox).error ?? lastError,
      };
    });
  return { jobs };
}

export async function runJob({ commit, catalog }: Admin, request: { verb: string }): Reply<"runCronJob"> {
  const known = cronJobs(catalog()).map((job) => refKey(job.verb));
  const verb = fullName("cron job", request.verb, known);
  await commit({ names: [cronPrefix + verb], apply: (draft) => fireNow(draft, verb) });
  return { verb };
}

function statusOf(mailbox: Mailbox): string {
  if (mailbox.owner !== null) return "running";
  if (troubleOf(mailbox).failures > 0) return "retrying";
  return mailbox.dueAt === null ? "ended" : "scheduled";
}
