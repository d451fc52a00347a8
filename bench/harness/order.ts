// The request that the HTTP suites send, and the work that every contender does with it.

export interface Order {
  customer: string;
  note?: string;
  items: { sku: string; quantity: number; price: number }[];
}

export const orderJson = JSON.stringify({
  customer: "ada@example.com",
  note: "leave at the door",
  items: [
    { sku: "espresso", quantity: 2, price: 9.5 },
    { sku: "mug", quantity: 1, price: 14 },
  ],
} satisfies Order);

export function total(order: Order): { customer: string; total: number } {
  return { customer: order.customer, total: order.items.reduce((sum, item) => sum + item.quantity * item.price, 0) };
}

export const orderModule = `import type { Int } from "ftl";

export interface Order {
  customer: string;
  note?: string;
  items: { sku: string; quantity: Int; price: number }[];
}

//ftl:ingress POST /orders
export function total(order: Order): { customer: string; total: number } {
  return { customer: order.customer, total: order.items.reduce((sum, item) => sum + item.quantity * item.price, 0) };
}
`;
