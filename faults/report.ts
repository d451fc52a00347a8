import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TrialOptions, Verdict } from "./trial.ts";

const casesShown = 5;

/** Where a guarantee was violated, this also saves the history, and says where. */
export function report({ store, seed }: TrialOptions, verdict: Verdict): string {
  const { faults, seconds, work, violations, history } = verdict;
  const lines = [`${store}, seed ${seed}, ${seconds} s`, tally("faults", faults), tally("pieces of work", work)];
  for (const { guarantee, cases } of violations) {
    lines.push(`  VIOLATED ${guarantee} (${cases.length})`, ...cases.slice(0, casesShown).map((it) => `    ${it}`));
  }
  if (violations.length === 0) return [...lines, "  every guarantee held"].join("\n");
  const file = join(mkdtempSync(join(tmpdir(), "ftl-faults-")), "history.log");
  writeFileSync(file, String(history));
  return [...lines, `  the history is in ${file}`].join("\n");
}

function tally(what: string, counts: Record<string, number>): string {
  const entries = Object.entries(counts);
  const total = entries.reduce((sum, [, count]) => sum + count, 0);
  return `  ${total} ${what}: ${entries.map(([kind, count]) => `${kind} ${count}`).join(", ")}`;
}
