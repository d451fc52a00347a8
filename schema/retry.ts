import { formatDuration, parseDuration } from "./duration.ts";
import { parseRef, type Retry } from "./model.ts";
import { quote } from "./names.ts";

const usage = "[<attempts>] <min-backoff> [<max-backoff>] [catch <verb>], such as 5 1s 1m";
const defaults = { attempts: 10, minBackoffMs: 1000, maxBackoffMs: 3_600_000 };
const maxAttempts = 1_000_000;
const longestBackoffMs = 365 * 86_400_000;

/**
 * Reads what follows `//ftl:retry`, and throws if it is malformed or out of bounds.
 * A bare catch verb belongs to `module`; with no module, `catch` is refused.
 */
export function parseRetry(text: string, module?: string): Retry {
  const words = text.split(/\s+/).filter(Boolean);
  const catcher = words.at(-2) === "catch" ? words.splice(-2)[1] : undefined;
  const attempts = /^\d+$/.test(words[0] ?? "") ? Number(words.shift()) : defaults.attempts;
  const backoffs = words.map(parseDuration);
  if (backoffs.includes(undefined) || backoffs.length > 2 || (backoffs.length === 0 && attempts > 0)) {
    throw new Error(`retry: expected ${usage}, got ${quote(text)}`);
  }

  const [minBackoffMs = defaults.minBackoffMs, maxBackoffMs = Math.max(minBackoffMs, defaults.maxBackoffMs)] = backoffs;
  const retry = { attempts, minBackoffMs, maxBackoffMs };
  const [problem] = retryProblems(retry);
  if (problem) throw new Error(problem);
  if (catcher === undefined) return retry;
  if (module === undefined) throw new Error("retry: a default policy cannot name a catch verb");
  return { ...retry, catch: parseRef(catcher) ?? { module, name: catcher } };
}

export function retryProblems({ attempts, minBackoffMs, maxBackoffMs }: Retry): string[] {
  const [min, max] = [minBackoffMs, maxBackoffMs].map(formatDuration);
  return [
    (attempts < 0 || attempts > maxAttempts) && `attempts must be from 0 to ${maxAttempts}, not ${attempts}`,
    minBackoffMs < 1 && "the minimum backoff must be at least 1ms",
    maxBackoffMs < minBackoffMs && `the maximum backoff ${max} is below the minimum ${min}`,
    maxBackoffMs > longestBackoffMs && `the maximum backoff ${max} is above ${formatDuration(longestBackoffMs)}`,
  ].flatMap((problem) => (problem ? [`retry: ${problem}`] : []));
}
