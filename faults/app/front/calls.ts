import { type AsyncResult, callAsync, type Int } from "ftl";
import { doomed, type Job, work } from "ftl/back";
import { note } from "../lib/note";

//ftl:ingress POST /calls
export async function ask({ key, poison, delay }: { key: string; poison: boolean; delay: Int }): Promise<string> {
  return callAsync(work, { key, poison }, { callback: answered, delay, idempotencyKey: key });
}

//ftl:ingress POST /doomed
export async function doom({ key }: { key: string }): Promise<string> {
  return callAsync(doomed, key, { idempotencyKey: key });
}

//ftl:verb
export async function answered({ id, request, response, error }: AsyncResult<Job, string>): Promise<void> {
  note("callback", request.key, `${id} ${response ?? error}`);
}
