import { parseCron } from "../cron.ts";
import { formatDuration } from "../duration.ts";
import { declsOf, type Verb } from "../model.ts";
import { quote } from "../names.ts";
import { callablesOf } from "../walk.ts";
import type { Scope } from "./scope.ts";

/** A timer cannot wait for longer than 2^31 ms, which is a little under 25 days. */
const maxTimeoutMs = 24 * 86_400_000;

/** Timeouts and cron schedules. */
export function checkTiming(scope: Scope): void {
  for (const { name, pos, timeoutMs } of scope.module.decls.flatMap(callablesOf)) {
    if (timeoutMs !== undefined && (timeoutMs < 1 || timeoutMs > maxTimeoutMs)) {
      scope.report(pos, `the timeout of ${name} must be from 1ms to ${formatDuration(maxTimeoutMs)}`);
    }
  }
  for (const verb of declsOf(scope.module, "verb")) {
    if (verb.cron === undefined) continue;
    checkSchedule(scope, verb, verb.cron);
    scope.whereResolved(() => {
      if (scope.isUnit(verb.request) && scope.isUnit(verb.response)) return;
      scope.report(verb.pos, `cron verb ${verb.name} must be empty`, "take no parameter and return nothing");
    });
  }
}

function checkSchedule(scope: Scope, { name, pos }: Verb, pattern: string): void {
  try {
    const isOver = parseCron(pattern).next(Date.now()) === undefined;
    // Only in source: a deployment whose last year has passed must not hold up the deploys of others.
    if (isOver && pos) scope.report(pos, `${name}: the cron pattern ${quote(pattern)} never fires: its years are over`);
  } catch (error) {
    scope.report(pos, `${name}: ${(error as Error).message}`);
  }
}
