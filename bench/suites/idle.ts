// The processor time of `ftl serve` over twenty quiet seconds after a burst of events, read from /proc (Linux only).
import { readFileSync } from "node:fs";
import { floodRate, startApp, storeNames } from "../harness/durable-app.ts";
import type { Suite } from "../harness/measure.ts";

const idleSeconds = 20;

const suite: Suite = async () => {
  if (process.platform !== "linux") return [];
  return Promise.all(
    storeNames.map(async (store) => {
      const { ingress, pid } = await startApp(store);
      await floodRate(ingress, 1000);
      const peer = { name: "one core", value: 100 };
      return { name: `Idle node, ${store}`, unit: "%", ftl: await idlePercent(pid), peer, target: { atMost: 0.01 } };
    }),
  );
};

export default suite;

async function idlePercent(pid: number): Promise<number> {
  // User and system time, in hundredths of a second.
  const used = (): number => {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
    return Number(fields[13]) + Number(fields[14]);
  };
  await Bun.sleep(5000);
  const before = used();
  await Bun.sleep(idleSeconds * 1000);
  return (used() - before) / idleSeconds;
}
