import { aimedCounter, type Turn } from "./clients.ts";

type Scene = Pick<Turn, "caller" | "history">;

const keys = { call: "aimed-call", first: "aimed-add", second: "later-add" };

/** Has the caller's node begin an async call and an agent's invocation, which both take a second. */
export async function handWork({ caller, history }: Scene): Promise<void> {
  const job = { key: keys.call, poison: false };
  const [id] = await Promise.all([
    caller.send<string>({ path: "/calls", toVerb: true, body: () => ({ ...job, delay: 0 }) }),
    caller.send({ ...addition(keys.first, { prefer: "respond-async" }), settledBy: [202] }),
  ]);
  history.acknowledged.calls.push({ ...job, notBefore: 0, ids: [id] });
}

export function notYetInHand(history: Scene["history"]): string[] {
  return [keys.call, keys.first].filter((key) => history.notes.of("in hand", key).length === 0);
}

/** Moves the agent past that invocation, so that a late commit of it would show. */
export async function overtake({ caller, history }: Scene): Promise<void> {
  for (const key of [keys.first, keys.second]) {
    const counts = [await caller.send<number>(addition(key))];
    history.acknowledged.invocations.push({ counter: aimedCounter, key, journalled: false, counts });
  }
}

function addition(key: string, headers?: Record<string, string>) {
  const body = () => ({ key, journalled: false });
  return { path: `/counters/${aimedCounter}`, body, headers: { ...headers, "idempotency-key": key } };
}
