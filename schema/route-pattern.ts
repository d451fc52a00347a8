/** A literal's `text` is percent-decoded, as the segments of a request are before they are matched. */
type Segment = { kind: "literal"; text: string } | { kind: "variable"; name: string } | { kind: "rest"; name: string };

/** Splits `/users/{id}/{*rest}`. The root has no segments, and a trailing slash is ignored. */
export function parseRoutePattern(path: string): Segment[] {
  const refuse = (reason: string): never => {
    throw new Error(`the path ${JSON.stringify(path)} ${reason}`);
  };
  if (!path.startsWith("/")) refuse("must start with /");
  if (/[?#\s\p{Cc}]/u.test(path)) refuse("may not hold a query, a fragment or a space");
  if (!path.isWellFormed()) refuse("is not Unicode text");

  const parts = path.slice(1).split("/");
  if (parts.at(-1) === "") parts.pop();
  const segments = parts.map((part) => parseSegment(part, refuse));

  const names = new Set<string>();
  for (const segment of segments) {
    if (segment.kind === "literal") continue;
    if (names.has(segment.name)) refuse(`has two variables named ${segment.name}`);
    if (segment.kind === "rest" && segment !== segments.at(-1)) refuse(`must end at {*${segment.name}}`);
    names.add(segment.name);
  }
  return segments;
}

/** The same for two paths that match the same requests, whatever their variables are called. Nothing for a bad path. */
export function pathShape(path: string): string | undefined {
  const marks = { variable: "{}", rest: "{*}" };
  try {
    const parts = parseRoutePattern(path).map((segment) =>
      segment.kind === "literal" ? encodeURIComponent(segment.text) : marks[segment.kind],
    );
    return `/${parts.join("/")}`;
  } catch {
    return undefined;
  }
}

function parseSegment(part: string, refuse: (reason: string) => never): Segment {
  const [, star, name] = /^\{(\*?)([\p{ID_Start}_$][\p{ID_Continue}$-]*)\}$/u.exec(part) ?? [];
  if (name !== undefined) return { kind: star ? "rest" : "variable", name };
  if (part === "") refuse("has an empty segment");
  if (/^(\.|%2e){1,2}$/i.test(part)) refuse(`has the segment ${part}, which clients remove`);
  if (/[{}]/.test(part)) refuse(`has the segment ${part}, but a variable is a whole segment: {name} or {*name}`);
  if (/^:\w+$/.test(part)) refuse(`has the segment ${part}, but a variable is written {${part.slice(1)}}`);
  if (part === "*") refuse("has the segment *, but a catch-all is written {*rest}");
  try {
    return { kind: "literal", text: decodeURIComponent(part) };
  } catch {
    return refuse(`has a broken percent-escape in ${part}`);
  }
}
