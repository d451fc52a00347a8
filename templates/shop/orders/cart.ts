import { agent, BaseAgent, endpoint, type Int, readOnly } from "ftl";
import * as catalog from "ftl/catalog";
import type { Basket } from "./pricing";

/** One for each customer. Its fields are saved with every call. */
@agent({ mount: "/carts/{customer}" })
export class Cart extends BaseAgent {
  private quantities = new Map<string, Int>();

  constructor(readonly customer: string) {
    super();
  }

  /** A negative quantity takes items out. */
  @endpoint({ post: "/items" })
  async add(sku: string, quantity: Int = 1): Promise<Basket> {
    await catalog.product({ sku });
    this.change(sku, quantity);
    return this.view();
  }

  @endpoint({ get: "/" })
  @readOnly()
  view(): Basket {
    return { items: [...this.quantities].map(([sku, quantity]) => ({ sku, quantity })) };
  }

  /** Takes out what has been paid for, and leaves what was added since. */
  remove(bought: Basket): void {
    for (const { sku, quantity } of bought.items) this.change(sku, -quantity);
  }

  private change(sku: string, by: Int): void {
    const quantity = (this.quantities.get(sku) ?? 0) + by;
    if (quantity > 0) this.quantities.set(sku, quantity);
    else this.quantities.delete(sku);
  }
}
