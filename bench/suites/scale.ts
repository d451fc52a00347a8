// A project against one with ten times its modules (5 and 50), routes (100 and 1,000) and subscriptions (20 and 200).
// Build: `ftl build` with nothing cached. Start: `ftl serve` until ready, and then the resident memory of the node
// and its runners, which counts the binary's shared pages once for each. Requests: a GET of the last route.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, residentMb, type Suite, timed } from "../harness/measure.ts";
import { wrk } from "../harness/wrk.ts";

function source(module: string): string {
  const each = (count: number, text: (i: number) => string): string =>
    Array.from({ length: count }, (_, i) => text(i)).join("\n");
  return `import { subscription, topic } from "ftl";
const events = topic<{ id: string }>("events");
${each(20, (i) => `//ftl:ingress GET /${module}/r${i}/{id}\nexport const r${i} = ({ id }: { id: string }) => ({ id });`)}
${each(4, (i) => `subscription(events, "s${i}");\n//ftl:subscribe s${i}\nexport function s${i}(_: { id: string }): void {}`)}
`;
}

async function project(modules: number) {
  const names = Array.from({ length: modules }, (_, i) => `m${i}`);
  const owner = await newProject(Object.fromEntries(names.map((name) => [`${name}/main.ts`, source(name)])));
  let node = await startNode(owner, { args: ["serve"] });
  await owner.ok(["deploy"]);
  return {
    build(): Promise<number> {
      for (const folder of ["build", "cache"])
        rmSync(join(owner.cwd, ".ftl", folder), { recursive: true, force: true });
      return timed(() => owner.ok(["build"]));
    },
    async start(): Promise<number> {
      await node.stop();
      return timed(async () => {
        node = await startNode(owner, { args: ["serve"] });
      });
    },
    async memory(): Promise<number> {
      const runners: { pid: number }[] = await owner.json(["ps"]);
      return [node, ...runners].reduce((sum, { pid }) => sum + residentMb(pid), 0);
    },
    rate: async (): Promise<number> => (await wrk({ url: `${node.ingress}/${names.at(-1)}/r19/7` })).perSecond,
  };
}

const suite: Suite = async ({ rounds }) => {
  const [small, large] = [await project(5), await project(50)];
  const measures = [
    ["build", "Cold build", "ms", { atMost: 10 }],
    ["start", "Start", "ms", { atMost: 10 }],
    ["memory", "Memory", "MB", { atMost: 10 }],
    ["rate", "Requests", "req/s", { atLeast: 0.9 }],
  ] as const;
  const comparisons = [];
  for (const [measure, name, unit, target] of measures) {
    const figures = await interleave(rounds, { small: small[measure], large: large[measure] });
    const peer = { name: "a tenth", value: figures.small };
    comparisons.push({
      name: `${name}: 50 modules, 1,000 routes, 200 subscriptions`,
      unit,
      ftl: figures.large,
      peer,
      target,
    });
  }
  return comparisons;
};

export default suite;
