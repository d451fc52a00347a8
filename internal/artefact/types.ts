import { TypeIndex } from "../../schema/type-index.ts";
import type { ModuleSchema } from "./manifest.ts";

/** The types that a built module knows: its own, and those that it was built against. */
export function indexOf({ module, imports, realms }: ModuleSchema): TypeIndex {
  return new TypeIndex([module, ...imports], realms);
}
