import { createHmac } from "node:crypto";
import { secret } from "ftl";

// Set your own with: ftl secret set payments.gatewayKey
const gatewayKey = secret<string>("gatewayKey", { default: "sandbox-key" });

/** Stands in for a payment provider: it declines amounts over 1,000.00, and signs a receipt for the rest. */
export async function charge(order: string, amount: number): Promise<string | undefined> {
  if (amount > 100_000) return undefined;
  return createHmac("sha256", gatewayKey.get()).update(`${order}:${amount}`).digest("hex").slice(0, 16);
}
