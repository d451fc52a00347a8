import { fsm, type Int, log, start, transition } from "ftl";
import { charge } from "./gateway";

export interface Invoice {
  order: string;
  /** In cents. */
  amount: Int;
}

export type Status = "pending" | "paid" | "declined" | "failed";

/** One instance for each order. It survives restarts, and a state that throws is tried again. */
//ftl:retry 5 1s 30s
export const payment = fsm("payment", start(invoiced), transition(invoiced, paid), transition(invoiced, declined));

//ftl:verb export
export async function begin(invoice: Invoice): Promise<void> {
  await payment.send(invoice.order, invoiced, invoice);
}

/** Stands in for a provider's payment page, which would POST the outcome to `callback`. Do that with curl. */
//ftl:verb export
export function request({ order, amount, callback }: Invoice & { callback: string }): void {
  log.info("payment requested", { order, amount, callback });
}

//ftl:verb export
export async function status({ order }: { order: string }): Promise<Status | undefined> {
  const instance = await payment.get(order);
  if (!instance) return undefined;
  if (instance.status === "failed") return "failed";
  return instance.state === "paid" || instance.state === "declined" ? instance.state : "pending";
}

//ftl:verb
export async function invoiced(invoice: Invoice): Promise<void> {
  const receipt = await charge(invoice.order, invoice.amount);
  if (receipt) payment.next(paid, { receipt });
  else payment.next(declined, invoice);
}

//ftl:verb
export function paid({ receipt }: { receipt: string }): void {
  log.info("payment received", { receipt });
}

//ftl:verb
export function declined({ order }: Invoice): void {
  log.warn("payment declined", { order });
}
