import { agent, BaseAgent, createWebhook, endpoint, readOnly } from "ftl";
import * as payments from "ftl/payments";
import { Cart } from "./cart";
import { placed } from "./orders";
import { quote } from "./pricing";

export type CheckoutStatus = "open" | "paid" | "declined";

@agent({ mount: "/checkouts/{id}" })
export class Checkout extends BaseAgent {
  private status: CheckoutStatus = "open";

  constructor(readonly id: string) {
    super();
  }

  /** Asks for the price of the customer's cart, and waits up to three days for the payment provider's callback. */
  @endpoint({ post: "/pay" })
  async pay(customer: string, email: string): Promise<CheckoutStatus> {
    if (this.status === "paid") return this.status;
    const cart = Cart.get(customer);
    const basket = await cart.view();
    const price = await quote(basket);
    const hook = await createWebhook<{ status: "paid" | "declined" }>();
    await payments.request({ order: this.id, amount: price.total, callback: hook.url });

    // From here it holds no memory, and outlives restarts and deploys. Nothing above is done twice.
    this.status = (await hook.wait({ timeout: "3d" })).json().status;
    if (this.status === "paid") {
      await placed.publish({ id: this.id, email, quote: price, placedAt: new Date() }, { key: email });
      await cart.remove.trigger(basket);
    }
    return this.status;
  }

  @endpoint({ get: "/" })
  @readOnly()
  current(): CheckoutStatus {
    return this.status;
  }
}
