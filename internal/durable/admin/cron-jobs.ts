import { FtlError } from "../../../schema/errors.ts";
import { refKey } from "../../../schema/model.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { cronJobs, cronPrefix, cronStateOf, fireNow } from "../cron.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { type Admin, type Reply, timeText, unknown } from "./admin.ts";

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
  const all = cronJobs(catalog()).map((job) => job.verb);
  const matches = all.filter((ref) => [ref.name, refKey(ref)].includes(request.verb)).map(refKey);
  const [verb] = matches;
  if (verb === undefined) throw unknown("cron job", request.verb, all.map(refKey));
  if (matches.length > 1) throw new FtlError("invalid_argument", `${request.verb} could be ${matches.join(" or ")}`);
  await commit({ names: [cronPrefix + verb], apply: (draft) => fireNow(draft, verb) });
  return { verb };
}

function statusOf(mailbox: Mailbox): string {
  if (mailbox.owner !== null) return "running";
  if (troubleOf(mailbox).failures > 0) return "retrying";
  return mailbox.dueAt === null ? "ended" : "scheduled";
}
