import { agent, BaseAgent, callAsync, createWebhook, endpoint, type Int, readOnly, sleep, step } from "ftl";
import { work } from "ftl/back";
import { dawdle, mark, note } from "../lib/note";
import { version } from "../lib/trial";
import { answered } from "./calls";

@agent({ mount: "/counters/{id}" })
export class Counter extends BaseAgent {
  private count = 0;

  constructor(readonly id: string) {
    super();
  }

  @endpoint({ post: "/" })
  async add(key: string, journalled: boolean): Promise<Int> {
    const before = this.count;
    if (journalled) {
      await Counter.get("echo").add.trigger(key, false);
      const drawn = await step("draw", () => dawdle().then(mark));
      note("replay", key, `${drawn} ${crypto.randomUUID()} ${Date.now()} ${version}`);
      await callAsync(work, { key, poison: false }, { callback: answered });
    } else if (this.id !== "echo") await dawdle(key);
    this.count = before + 1;
    return this.count;
  }

  @endpoint({ get: "/" })
  @readOnly()
  value(): Int {
    return this.count;
  }
}

@agent({ mount: "/orders/{id}" })
export class Order extends BaseAgent {
  constructor(readonly id: string) {
    super();
  }

  @endpoint({ post: "/" })
  async pay(): Promise<string> {
    const hook = await createWebhook<{ receipt: string }>();
    note("webhook", this.id, new URL(hook.url).pathname);
    note("replay", this.id, version);
    const { receipt } = (await hook.wait()).json();
    await sleep("50ms");
    note("replay", this.id, version);
    return receipt;
  }
}
