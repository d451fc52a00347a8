import type { ApiChange } from "../../internal/realm/api-changes.ts";

export function changeLines(changes: ApiChange[]): string[] {
  return changes.flatMap(({ description, breaking, breaks }) => [
    `  ${breaking ? "breaking: " : ""}${description}`,
    ...(breaks.length > 0 ? [`    BREAKS ${breaks.join(", ")}`] : []),
  ]);
}
