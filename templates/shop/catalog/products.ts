import type { Int } from "ftl";

export type Category = "coffee" | "gear";

export interface Product {
  sku: string;
  name: string;
  category: Category;
  /** In cents. */
  price: Int;
}

export const products: Product[] = [
  { sku: "espresso", name: "Espresso blend, 250 g", category: "coffee", price: 950 },
  { sku: "filter", name: "Filter roast, 250 g", category: "coffee", price: 1100 },
  { sku: "grinder", name: "Hand grinder", category: "gear", price: 6900 },
  { sku: "mug", name: "Stoneware mug", category: "gear", price: 1400 },
];
