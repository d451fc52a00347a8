import type { Answers, Reply } from "../plan.ts";

export type AskParent = <Ask extends keyof Answers>(ask: Ask) => Promise<Answers[Ask]>;

/** Takes over the channel to `ftl test`, and hides from the tests that they were started by it. */
export function connectParent(): AskParent {
  if (!process.send) throw new Error("ftl test runs all files in one process: do not isolate them in bunfig.toml");
  const send = process.send.bind(process);
  process.send = undefined;
  forgetBeingBun();
  let last: Promise<unknown> = Promise.resolve();
  return <Ask extends keyof Answers>(ask: Ask) => {
    const answer = last.then(async () => {
      const replied = new Promise<Reply>((resolve) => process.once("message", resolve));
      send(ask);
      const reply = await replied;
      if ("error" in reply) throw new Error(reply.error);
      return reply.value as Answers[Ask];
    });
    last = answer.catch(() => {});
    return answer;
  };
}

/** Or any compiled Bun program that a test starts, ftl too, would act as Bun. */
function forgetBeingBun(): void {
  delete process.env.BUN_BE_BUN;
  // By default these two pass on the environment as it was at the start.
  for (const name of ["spawn", "spawnSync"] as const) {
    const withEnv = (options: object | undefined): object => ({ env: process.env, ...options });
    const apply = (spawn: (...args: never[]) => unknown, self: unknown, [first, options]: object[]): unknown =>
      Reflect.apply(spawn, self, Array.isArray(first) ? [first, withEnv(options)] : [withEnv(first)]);
    Reflect.set(Bun, name, new Proxy(Bun[name], { apply }));
  }
}
