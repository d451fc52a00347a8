// Headless Chromium on a node with 100 modules, whose timeline gets about 1,000 requests a second, beside the same
// on a node with 5 modules and 10 requests a second. Each figure is the time from a key press to the frame that shows
// its result, taken in the page: opening the timeline, filtering it, and going back to the system's graph,
// whose layout was made in a worker as the page loaded.
import type { Page } from "playwright-core";
import { newPage } from "../../fixtures/support/browser.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { until } from "../../fixtures/support/wait.ts";
import { manyModules } from "../harness/many-modules.ts";
import { median, type Suite } from "../harness/measure.ts";

const steps = {
  "Open the timeline": { keys: ["g", "t"], shows: "tbody tr:nth-child(20)" },
  "Filter the timeline": { keys: ["/", "~"], shows: ".empty" },
  "Return to the graph": { keys: ["Escape", "g", "o"], shows: ".vertex" },
};

const suite: Suite = async ({ rounds }) => {
  const small = await measure(5, 1, rounds);
  const large = await measure(100, 100, rounds);
  return Object.keys(steps).map((name, i) => ({
    name: `${name}, 100 modules and busy`,
    unit: "ms",
    ftl: large[i] ?? Number.NaN,
    peer: { name: "5 modules and quiet", value: small[i] ?? Number.NaN },
    target: { atMost: 4 },
  }));
};

async function measure(modules: number, requestsPerTick: number, rounds: number): Promise<number[]> {
  const node = await startNode(await newProject(manyModules(modules)), { ready: false });
  await until(async () => (await node.fetch("/_readiness")).ok, "the modules to serve", 300_000);
  const burst = (count: number) =>
    Promise.all(Array.from({ length: count }, async (_, i) => (await node.fetch(`/m${i % modules}/version`)).text()));
  await burst(100);
  let busy = true;
  const traffic = (async () => {
    while (busy) await Promise.all([burst(requestsPerTick), Bun.sleep(100)]);
  })();

  const page: Page = await newPage();
  await page.goto(node.endpoint);
  await page.waitForSelector(".vertex");
  const samples = Object.values(steps).map((step) => ({ ...step, times: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { keys, shows, times } of samples) times.push(await timeInPage(page, keys, shows));
  }
  await page.close();
  busy = false;
  await traffic;
  await node.stop();
  return samples.map(({ times }) => median(times));
}

async function timeInPage(page: Page, keys: string[], shows: string): Promise<number> {
  await page.evaluate(`{
    let pressed;
    addEventListener("keydown", (event) => (pressed = event.timeStamp), true);
    window.took = new Promise((resolve) => {
      const look = () =>
        pressed && document.querySelector(${JSON.stringify(shows)})
          ? setTimeout(() => resolve(performance.now() - pressed))
          : requestAnimationFrame(look);
      look();
    });
    undefined;
  }`);
  for (const key of keys) await page.keyboard.press(key);
  return page.evaluate("window.took");
}

export default suite;
