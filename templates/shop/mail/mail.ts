import { type CatchRequest, log, subscription } from "ftl";
import * as catalog from "ftl/catalog";
import * as orders from "ftl/orders";

subscription(orders.placed, "confirmations", { from: "beginning" });

/** The shop writes its mail to the log. Order with an address that ends in .invalid to see the retries. */
//ftl:subscribe confirmations
//ftl:retry 3 200ms 5s catch giveUp
export function confirm({ id, email }: orders.Order): void {
  if (email.endsWith(".invalid")) throw new Error(`no mail server for ${email}`);
  log.info("confirmation sent", { order: id, to: email });
}

//ftl:verb
export function giveUp({ request, error }: CatchRequest<orders.Order>): void {
  log.warn("confirmation abandoned", { order: request.id, error });
}

//ftl:cron 0 9 * * Mon tz=Europe/Berlin
export async function newsletter(): Promise<void> {
  const coffees = await catalog.list({ category: "coffee" });
  log.info("newsletter sent", { featuring: coffees.map(({ name }) => name) });
}
