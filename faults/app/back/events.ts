import { topic } from "ftl";

export interface Event {
  stream: string;
  /** The stream and the event's number in it. */
  key: string;
  /** Tells the publishes of one event apart, as its client repeats it until one is acknowledged. */
  copy: string;
  poison: boolean;
}

//ftl:export
export const events = topic<Event>("events", { partitions: 3 });

//ftl:ingress POST /events
export async function publish(event: Event): Promise<void> {
  await events.publish(event, { key: event.stream });
}
