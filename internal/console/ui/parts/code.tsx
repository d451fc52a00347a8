import { visible } from "../data/wording.ts";

const maxColoured = 50_000;
const token = /("(?:[^"\\]|\\.)*"(?::)?|-?\d[\d.eE+-]*|\btrue\b|\bfalse\b|\bnull\b)/;

/** Text as it is, or if it is JSON then indented and coloured. */
export function Code({ children }: { children: string }) {
  const json = children.length <= maxColoured && indented(children);
  if (!json) return <pre className="code">{visible(children)}</pre>;
  const pieces = visible(json).split(token);
  return (
    <pre className="code">
      {pieces.map((piece, i) =>
        i % 2 === 0 ? (
          piece
        ) : (
          // biome-ignore lint/suspicious/noArrayIndexKey: a piece has nothing but its place
          <span key={i} className={piece.endsWith(":") ? "key" : piece.startsWith('"') ? "string" : "literal"}>
            {piece}
          </span>
        ),
      )}
    </pre>
  );
}

function indented(text: string): string | undefined {
  const { rawJSON } = JSON as JSON & { rawJSON?(text: string): object };
  // A 64-bit integer keeps all its digits.
  const exact = (_key: string, value: unknown, context?: { source?: string }): unknown =>
    typeof value === "number" && context?.source && rawJSON ? rawJSON(context.source) : value;
  try {
    return JSON.stringify(JSON.parse(text, exact), null, 2);
  } catch {
    return undefined;
  }
}
