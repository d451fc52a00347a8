import { config, FtlError, type Int } from "ftl";
import * as catalog from "ftl/catalog";

const currency = config<string>("currency", { default: "EUR" });
const freeShippingFrom = config<Int>("freeShippingFrom", { default: 5000 });

export interface Basket {
  items: { sku: string; quantity: Int }[];
}

/** Amounts are in cents. */
export interface Quote {
  lines: { name: string; quantity: Int; amount: Int }[];
  shipping: Int;
  total: Int;
  currency: string;
}

/** Prices a basket, with each product from the catalog module. */
//ftl:ingress POST /quotes
export async function quote({ items }: Basket): Promise<Quote> {
  if (items.length === 0 || items.some(({ quantity }) => quantity < 1)) {
    throw new FtlError("invalid_argument", "a basket needs items, each with a quantity of at least 1");
  }
  const lines = await Promise.all(
    items.map(async ({ sku, quantity }) => {
      const { name, price } = await catalog.product({ sku });
      return { name, quantity, amount: price * quantity };
    }),
  );
  const subtotal = lines.reduce((sum, { amount }) => sum + amount, 0);
  const shipping = subtotal >= freeShippingFrom.get() ? 0 : 490;
  return { lines, shipping, total: subtotal + shipping, currency: currency.get() };
}
