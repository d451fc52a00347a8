// graphile-worker, set up as its performance page advises, behind the routes of harness/durable-app.ts.
import { Logger, makeWorkerUtils, run } from "graphile-worker";

const worker = {
  connectionString: process.argv[2],
  concurrentJobs: 24,
  maxPoolSize: 25,
  localQueue: { size: 500 },
  completeJobBatchDelay: 0,
  failJobBatchDelay: 0,
};
const options = { preset: { worker }, logger: new Logger(() => () => {}), noHandleSignals: true };
const utils = await makeWorkerUtils(options);
await utils.migrate();

let onJob = (): void => {};
const event = (n: number): object => ({ n, customer: "ada@example.com", total: 33 });
const vacuum = () => utils.withPgClient((client) => client.query("vacuum analyze graphile_worker._private_jobs"));

/** Resolves with the time at which the last of `count` jobs ran. */
function handled(count: number): Promise<number> {
  let left = count;
  return new Promise((resolve) => {
    onJob = () => {
      if (--left === 0) resolve(performance.now());
    };
  });
}

async function flood(count: number, callers: number): Promise<number> {
  const [start, done] = [performance.now(), handled(count)];
  let next = 0;
  const caller = async (): Promise<void> => {
    while (next < count) await utils.addJob("handle", event(next++));
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return (await done) - start;
}

async function working(work: () => Promise<unknown>): Promise<Response> {
  const runner = await run({ ...options, taskList: { handle: () => onJob() } });
  const result = await work();
  await runner.stop();
  // Dead rows would slow its next round.
  await vacuum();
  return Response.json(result);
}

const server = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  idleTimeout: 0,
  routes: {
    async "/flood"(request) {
      const { count, callers } = await request.json();
      return working(async () => {
        // Opens the new workers' connections.
        await flood(200, callers);
        return flood(count, callers);
      });
    },

    async "/latencies"(request) {
      const { count } = await request.json();
      return working(async () => {
        const samples: number[] = [];
        while (samples.length < count) {
          await Bun.sleep(10);
          samples.push(await flood(1, 1));
        }
        return samples;
      });
    },

    async "/drain"(request) {
      const { count } = await request.json();
      await utils.addJobs(Array.from({ length: count }, (_, n) => ({ identifier: "handle", payload: event(n) })));
      await vacuum();
      const done = handled(count);
      return working(async () => {
        const start = performance.now();
        return (await done) - start;
      });
    },
  },
});
console.log(server.url.href);
