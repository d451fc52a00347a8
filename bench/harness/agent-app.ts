import { newProject, startNode } from "../../fixtures/support/node.ts";
import { freshDatabase } from "../../fixtures/support/postgres.ts";
import type { storeNames } from "./durable-app.ts";

const source = `import { agent, BaseAgent, createWebhook, endpoint, type Int, step } from "ftl";

@agent({ mount: "/counter/{id}" })
export class Counter extends BaseAgent {
  private count = 0;
  constructor(readonly id: string) { super(); }

  @endpoint({ post: "/add" })
  add(by: Int): Int { return (this.count += by); }

  @endpoint({ post: "/step" })
  oneStep(by: Int): Promise<Int> { return step("add", async () => by + 1); }

  async settle(): Promise<void> {
    const hook = await createWebhook<{ by: Int }>();
    this.count += (await hook.wait({ timeout: "3d" })).json().by;
  }
}

//ftl:ingress POST /suspend
//ftl:timeout 5m
export async function suspend({ from, to }: { from: Int; to: Int }): Promise<Int> {
  let next = from;
  await Promise.all(Array.from({ length: 64 }, async () => { while (next < to) await Counter.get("w" + next++).settle.trigger(); }));
  return to;
}
`;

export type AgentNode = Awaited<ReturnType<typeof startNode>>;

/** Deploys the app to a new store, and returns how to start `ftl serve` on it. */
export async function deployAgents(store: (typeof storeNames)[number]): Promise<() => Promise<AgentNode>> {
  const owner = await newProject({ "load/load.ts": source });
  const env = store === "PostgreSQL" ? { FTL_DATABASE: await freshDatabase(), FTL_CLUSTER_KEY: "k".repeat(32) } : {};
  await (await startNode(owner, { env })).stop();
  return () => startNode(owner, { args: ["serve"], env });
}
