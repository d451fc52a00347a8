/** The starts, and every node that edges lead to from them. */
export function reachable(starts: string[], edges: { from: string; to: string }[]): Set<string> {
  const leaving = Map.groupBy(edges, (edge) => edge.from);
  const reached = new Set(starts);
  for (const node of reached) for (const { to } of leaving.get(node) ?? []) reached.add(to);
  return reached;
}
