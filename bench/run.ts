import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { endRun, endTest } from "../fixtures/support/cleanup.ts";
import { isIsolated, isolatedCommand } from "./harness/isolation.ts";
import type { Comparison, Suite } from "./harness/measure.ts";

const isolated = isIsolated() ? undefined : isolatedCommand();
if (isolated) process.exit(await Bun.spawn(isolated, { stdio: ["ignore", "inherit", "inherit"] }).exited);

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "5" } },
  allowPositionals: true,
});
const all = readdirSync(join(import.meta.dir, "suites")).map((file) => file.replace(/\.ts$/, ""));
const unknown = positionals.filter((name) => !all.includes(name));
if (unknown.length > 0) throw new Error(`no suite ${unknown.join(", ")}; there are ${all.join(", ")}`);

console.log("| Measure | FTL | Peer | Ratio | Target |\n|---|---|---|---|---|");
try {
  for (const name of positionals.length > 0 ? positionals : all.sort()) {
    const suite: Suite = (await import(`./suites/${name}.ts`)).default;
    for (const comparison of await suite({ rounds: Number(values.rounds) })) console.log(row(comparison));
    await endTest();
  }
} finally {
  await endTest();
  await endRun();
}

function row({ name, unit, ftl, peer, target }: Comparison): string {
  const ratio = ftl / peer.value;
  const [bound, met] =
    "atLeast" in target
      ? [`≥ ${target.atLeast}`, ratio >= target.atLeast]
      : [`≤ ${target.atMost}`, ratio <= target.atMost];
  const figure = (value: number): string => `${value.toLocaleString("en", { maximumSignificantDigits: 3 })} ${unit}`;
  const cells = [name, figure(ftl), `${peer.name}: ${figure(peer.value)}`, `${ratio.toPrecision(3)}x`];
  const goal = "goal" in target && target.goal ? `; goal ${target.goal}${ratio >= target.goal ? "" : ", missed"}` : "";
  return `| ${cells.join(" | ")} | ${bound}${met ? "" : ", missed"}${goal} |`;
}
