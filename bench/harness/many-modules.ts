/** The source of module `index`, which answers `GET /m<index>/version` and calls the module before it. */
export function moduleSource(index: number, version: number): string {
  const previous = index % 5 === 0 ? undefined : `m${index - 1}`;
  return `import { FtlError, type Int } from "ftl";
${previous ? `import * as previous from "ftl/${previous}";` : ""}

export interface Line { sku: string; quantity: Int; tags: string[] }
export interface Order { id: string; lines: Line[]; placedAt: Date; note?: string }

//ftl:verb export
export async function count(order: Order): Promise<Int> {
  if (order.lines.length === 0) throw new FtlError("invalid_argument", "no lines");
  return order.lines.length${previous ? " + (await previous.count(order))" : ""};
}

//ftl:ingress GET /m${index}/version
export const version = (): Int => ${version};
`;
}

/** A project's files: `count` modules, in chains of five. */
export function manyModules(count: number): Record<string, string> {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`m${i}/main.ts`, moduleSource(i, 0)]));
}
