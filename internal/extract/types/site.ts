import type ts from "typescript";
import type { Type } from "../../../schema/model.ts";

/** Where a type is used. */
export interface Site {
  /** The name that the type gets if it has none of its own, such as `PlaceRequestAddress`. */
  name: string;
  /** For messages, such as `Order.items[].price`. */
  path: string;
  /** The nearest node in the user's code. */
  at: ts.Node;
  /** The type as it was probably written. The checker forgets an alias of a scalar, and only this recalls it. */
  written: ts.TypeNode | undefined;
  /** The inline types met since the last named one. */
  inline: Map<ts.Type, Type>;
  depth: number;
  /** The alias that is being defined here, which must not stand for itself. */
  defining?: ts.Symbol;
}

export function rootSite(name: string, path: string, at: ts.Node, written: ts.TypeNode | undefined): Site {
  return { name: typeNamePart(name), path, at, written, inline: new Map(), depth: 0 };
}

export function within(site: Site, step: Partial<Pick<Site, "name" | "path" | "at" | "written">>): Site {
  return {
    name: site.name + typeNamePart(step.name ?? ""),
    path: site.path + (step.path ?? ""),
    at: step.at ?? site.at,
    written: step.written,
    inline: site.inline,
    depth: site.depth + 1,
  };
}

/** `in-stock` and `in_stock` give `InStock`. */
export function typeNamePart(text: string): string {
  const words = text.match(/[\p{ID_Start}\p{Mn}\p{Mc}\p{Nd}]+/gu) ?? [];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}
