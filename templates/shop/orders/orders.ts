import { type HttpRequest, type HttpResponse, log, topic } from "ftl";
import * as payments from "ftl/payments";
import { type Basket, type Quote, quote } from "./pricing";

export interface NewOrder extends Basket {
  email: string;
}

export interface Order {
  id: string;
  email: string;
  quote: Quote;
  placedAt: Date;
}

/** Every order, once its payment has begun. */
//ftl:export
export const placed = topic<Order>("placed", { partitions: 4 });

//ftl:ingress POST /orders
export async function place({ body }: HttpRequest<NewOrder>): Promise<HttpResponse<Order>> {
  const order = { id: crypto.randomUUID(), email: body.email, quote: await quote(body), placedAt: new Date() };
  await payments.begin({ order: order.id, amount: order.quote.total });
  await placed.publish(order, { key: order.email });
  log.info("order placed", { order: order.id, total: order.quote.total });
  return { status: 201, headers: { Location: [`/orders/${order.id}`] }, body: order };
}

/** Answers 404 for an order that does not exist. */
//ftl:ingress GET /orders/{id}
export async function track({ id }: { id: string }): Promise<{ id: string; payment: payments.Status } | undefined> {
  const payment = await payments.status({ order: id });
  return payment && { id, payment };
}
