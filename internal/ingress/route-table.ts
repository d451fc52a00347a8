import { parseRoutePattern } from "../../schema/route-pattern.ts";

interface Match<Target> {
  target: Target;
  params: Record<string, string> | undefined;
}

interface Leaf<Target> {
  target: Target;
  /** The names of the pattern's variables, in order. */
  names: string[];
}

type ByMethod<Target> = Map<string, Leaf<Target>>;

class Branch<Target> {
  readonly literals = new Map<string, Branch<Target>>();
  variable: Branch<Target> | undefined;
  readonly here: ByMethod<Target> = new Map();
  readonly rest: ByMethod<Target> = new Map();
}

/** Finds the route of a path. At each segment a literal beats a variable, which beats a catch-all. */
export class RouteTable<Target> {
  readonly #root = new Branch<Target>();
  /** Routes with no variables, which one look-up finds. */
  readonly #fixed = new Map<string, ByMethod<Target>>();

  add(method: string, pattern: string, target: Target): void {
    const segments = parseRoutePattern(pattern);
    const names = segments.flatMap((segment) => (segment.kind === "literal" ? [] : [segment.name]));
    let branch = this.#root;
    for (const segment of segments) {
      if (segment.kind === "literal") {
        const next = branch.literals.get(segment.text) ?? new Branch();
        branch.literals.set(segment.text, next);
        branch = next;
      } else if (segment.kind === "variable") {
        branch.variable ??= new Branch();
        branch = branch.variable;
      }
    }
    (segments.at(-1)?.kind === "rest" ? branch.rest : branch.here).set(method, { target, names });
    if (names.length === 0 && !pattern.includes("%")) this.#fixed.set(pattern, branch.here);
  }

  /** `path` is as sent. Throws `URIError` if it is not validly encoded. */
  match(method: string, path: string): Match<Target> | undefined {
    const fixed = this.#fixed.get(path)?.get(method);
    if (fixed) return { target: fixed.target, params: undefined };
    return this.#search(split(path), (leaves, values) => {
      const leaf = leaves.get(method) ?? (method === "HEAD" ? leaves.get("GET") : undefined);
      if (!leaf) return undefined;
      const params = Object.fromEntries(leaf.names.map((name, i) => [name, values[i] as string]));
      return { target: leaf.target, params };
    });
  }

  /** Every route that matches the path, by method. */
  alternatives(path: string): Map<string, Target> {
    const found = new Map<string, Target>();
    this.#search(split(path), (leaves) => {
      for (const [method, { target }] of leaves) if (!found.has(method)) found.set(method, target);
      return undefined;
    });
    const get = found.get("GET");
    if (get && !found.has("HEAD")) found.set("HEAD", get);
    return found;
  }

  /** Offers each matching place to `accept`, best first, until it returns something. */
  #search<T>(segments: string[], accept: (leaves: ByMethod<Target>, values: string[]) => T | undefined): T | undefined {
    const visit = (branch: Branch<Target> | undefined, depth: number, values: string[]): T | undefined => {
      if (!branch) return undefined;
      const segment = segments[depth];
      const deeper =
        segment === undefined
          ? accept(branch.here, values)
          : (visit(branch.literals.get(segment), depth + 1, values) ??
            (segment === "" ? undefined : visit(branch.variable, depth + 1, [...values, segment])));
      if (deeper !== undefined || branch.rest.size === 0) return deeper;
      return accept(branch.rest, [...values, segments.slice(depth).join("/")]);
    };
    return visit(this.#root, 0, []);
  }
}

/** Decodes after splitting, so that an encoded slash stays inside its segment. */
function split(path: string): string[] {
  const segments = path.split("/").slice(1);
  if (segments.at(-1) === "") segments.pop();
  return path.includes("%") ? segments.map(decodeURIComponent) : segments;
}
