/** How deep the JSON of a module's schema may nest. */
export const maxSchemaNesting = 128;

export function isNestedDeeper(json: unknown, limit: number): boolean {
  if (typeof json !== "object" || json === null) return false;
  return limit === 0 || Object.values(json).some((child) => isNestedDeeper(child, limit - 1));
}
