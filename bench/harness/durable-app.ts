import { okJson } from "../../fixtures/support/load.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { freshDatabase } from "../../fixtures/support/postgres.ts";

// The callers run inside the module, as the peer's run inside its process, so no HTTP is in the figures.
const source = `import { type Int, subscription, topic } from "ftl";

export interface Sale { n: Int; customer: string; total: number }

export const sales = topic<Sale>("sales");
subscription(sales, "counting");
export const jammed = topic<Sale>("jammed");
subscription(jammed, "stuck");

let onEvent = () => {};
const event = (n: number): Sale => ({ n, customer: "ada@example.com", total: 33 });
const handled = (count: number) => new Promise<void>((resolve) => (onEvent = () => --count === 0 && resolve()));

async function fromCallers(callers: number, count: number, publish: (n: number) => Promise<void>) {
  let next = 0;
  await Promise.all(Array.from({ length: callers }, async () => { while (next < count) await publish(next++); }));
}

//ftl:subscribe counting
export async function handle(_: Sale): Promise<void> { onEvent(); }

//ftl:subscribe stuck
//ftl:retry 10000 1s 1s
export async function refuse(_: Sale): Promise<void> { throw new Error("jammed"); }

//ftl:ingress POST /flood
//ftl:timeout 5m
export async function flood({ count, callers }: { count: Int; callers: Int }): Promise<number> {
  const start = performance.now();
  await Promise.all([handled(count), fromCallers(callers, count, (n) => sales.publish(event(n)))]);
  return performance.now() - start;
}

//ftl:ingress POST /latencies
export async function latencies({ count }: { count: Int }): Promise<number[]> {
  const samples = [];
  for (let n = 0; n < count; n++) {
    await Bun.sleep(10);
    const start = performance.now();
    const [end] = await Promise.all([handled(1).then(() => performance.now()), sales.publish(event(n))]);
    samples.push(end - start);
  }
  return samples;
}

//ftl:ingress POST /jam
//ftl:timeout 5m
export async function jam({ count }: { count: Int }): Promise<Int> {
  await fromCallers(256, count, (n) => jammed.publish(event(n)));
  return count;
}
`;

export const storeNames = ["SQLite", "PostgreSQL"] as const;

export interface App {
  pid: number;
  ingress: string;
  /** Calls a method of the admin API's DurableService. */
  admin<Reply>(method: string, request: object): Promise<Reply>;
}

/** The app under `ftl serve`, on a new store. */
export async function startApp(store: (typeof storeNames)[number]): Promise<App> {
  const owner = await newProject({ "load/load.ts": source });
  const env = store === "PostgreSQL" ? { FTL_DATABASE: await freshDatabase() } : {};
  await (await startNode(owner, { env })).stop();
  const { pid, ingress, endpoint } = await startNode(owner, { args: ["serve"], env });
  return {
    pid,
    ingress,
    admin: (method, request) => post(`${endpoint}/xyz.block.ftl.v1.DurableService/${method}`, request),
  };
}

export function post<Reply>(url: string, request: object): Promise<Reply> {
  const headers = { "content-type": "application/json" };
  return okJson(fetch(url, { method: "POST", headers, body: JSON.stringify(request) }));
}

/** Events a second, with 64 callers that each await a publish, until the last is handled. */
export async function floodRate(url: string, count: number): Promise<number> {
  return (count * 1000) / (await post<number>(`${url}/flood`, { count, callers: 64 }));
}
