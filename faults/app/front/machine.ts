import { fsm, start, transition } from "ftl";
import { dawdle, mark, note } from "../lib/note";

export interface Step {
  key: string;
  /** The run that sent it. */
  from: string;
}

export const flow = fsm("flow", start(opened), transition(opened, checked), transition(checked, closed));

//ftl:ingress POST /flows
export async function open({ key }: { key: string }): Promise<void> {
  await flow.send(key, opened, { key, from: mark() });
}

//ftl:verb
export async function opened(step: Step): Promise<void> {
  flow.next(checked, await enter("opened", step));
}

//ftl:verb
export async function checked(step: Step): Promise<void> {
  flow.next(closed, await enter("checked", step));
}

//ftl:verb
export async function closed(step: Step): Promise<void> {
  await enter("closed", step);
}

async function enter(state: string, { key, from }: Step): Promise<Step> {
  note(state, key, from);
  await dawdle();
  return { key, from: mark() };
}
