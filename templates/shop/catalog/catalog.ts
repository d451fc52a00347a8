import { FtlError, type Int } from "ftl";
import { type Category, type Product, products } from "./products";

/** Lists what the shop sells. */
//ftl:ingress GET /products
export function list(filter: { category?: Category; maxPrice?: Int }): Product[] {
  return products
    .filter(({ category }) => filter.category === undefined || category === filter.category)
    .filter(({ price }) => filter.maxPrice === undefined || price <= filter.maxPrice);
}

//ftl:ingress GET /products/{sku}
export function product({ sku }: { sku: string }): Product {
  const found = products.find((candidate) => candidate.sku === sku);
  if (!found) throw new FtlError("not_found", `we do not sell ${sku}`);
  return found;
}
