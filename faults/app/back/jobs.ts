import { type CatchRequest, lease, log } from "ftl";
import { dawdle, mark, note } from "../lib/note";
import * as trial from "../lib/trial";

export interface Job {
  key: string;
  poison: boolean;
}

//ftl:verb export
//ftl:retry 2 10ms catch dropJob
export async function work({ key, poison }: Job): Promise<string> {
  note("work", key);
  await dawdle(key);
  if (poison) throw new Error(`poison ${mark()}`);
  return `done ${mark()}`;
}

//ftl:verb
export async function dropJob({ request }: CatchRequest<Job>): Promise<void> {
  note("caught", request.key);
}

//ftl:verb export
export async function doomed(key: string): Promise<void> {
  throw new Error(`doomed ${key}`);
}

//ftl:cron 1s
export async function tick(): Promise<void> {
  // Only the log has the request id, which is the same for all the runs of one tick.
  log.info("tick");
  await dawdle();
}

//ftl:ingress POST /lease
export async function guard(): Promise<void> {
  await using held = await lease("one", { ttl: "500ms" });
  const from = Date.now();
  await dawdle();
  const until = Date.now();
  // After a pause, the timer that tells of the loss may be next in line.
  await Bun.sleep(2);
  if (!held.signal.aborted) note("held", String(from), String(until));
}

//ftl:verb export
export async function version(): Promise<string> {
  return trial.version;
}
