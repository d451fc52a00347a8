import { type CatchRequest, type FailedEvent, subscription, topic } from "ftl";
import { type Event, events } from "ftl/back";
import { mark, note } from "../lib/note";

export const refused = topic<FailedEvent<Event>>("refused");

subscription(events, "all");
subscription(events, "picky", { deadLetter: refused });
subscription(refused, "graveyard");

//ftl:subscribe all
export async function handle({ key }: Event): Promise<void> {
  await Bun.sleep(2);
  note("event", key);
}

//ftl:subscribe picky
//ftl:retry 2 10ms catch giveUp
export async function inspect({ key, poison }: Event): Promise<void> {
  note("inspected", key);
  if (poison) throw new Error(`poison ${mark()}`);
}

//ftl:verb
export async function giveUp({ request, error }: CatchRequest<Event>): Promise<void> {
  note("caught", request.key);
  note("final error", request.copy, error);
}

//ftl:subscribe graveyard
export async function bury({ event, error }: FailedEvent<Event>): Promise<void> {
  note("dead letter", event.key);
  note("final error", event.copy, error);
}
