import ts from "typescript";

/** A comment that is a directive, or that was probably meant as one. */
export interface DirectiveComment {
  offset: number;
  /** The word after `ftl:`. */
  name: string;
  /** What follows the name. */
  text: string;
  /** "proper" if it opens with `//ftl:` or `// ftl:`; "spaced" if a space before the name lets it be prose too. */
  form: "proper" | "spaced" | "wrong";
  /** What it stands above, outermost first. Empty if it stands above nothing, or after code on its line. */
  targets: ts.Node[];
}

const candidate = /(\/\/+|\/\*+|^[ \t]*\*)([ \t]*@?(?:ftl|flt|tfl)(?:[ \t]*[:.;-][ \t]*|[ \t]+))([\w-]*)(.*)/gim;

export function directiveComments(file: ts.SourceFile): DirectiveComment[] {
  const comments: DirectiveComment[] = [];
  for (const match of file.text.matchAll(candidate)) {
    const [, opener = "", prefix = "", name = "", text = ""] = match;
    const offset = match.index + opener.length - opener.trimStart().length;
    const token = tokenAfter(file, offset);
    const trailing = token.pos === 0 ? [] : (ts.getTrailingCommentRanges(file.text, token.pos) ?? []);
    const comment = [...trailing, ...(ts.getLeadingCommentRanges(file.text, token.pos) ?? [])].find(
      ({ pos, end }) => pos <= offset && offset < end,
    );
    // Text inside a string is not a comment, and a directive quoted or commented out inside one is not in force.
    if (!comment || (comment.pos !== offset && opener.startsWith("/"))) continue;
    const proper = opener === "//" && /^[ \t]*ftl:$/.test(prefix) && name !== "";
    const form = proper ? "proper" : /\s$/.test(prefix) ? "spaced" : "wrong";
    const targets = trailing.includes(comment) ? [] : nodesStartingAt(token);
    comments.push({ offset, name, text: text.replace(/\s\/\/.*|\*\/.*/, "").trimEnd(), form, targets });
  }
  return comments;
}

/** The token that holds `offset`, or whose leading comments do. */
function tokenAfter(node: ts.Node, offset: number): ts.Node {
  const child = node.getChildren().find((child) => offset < child.end && !ts.isJSDoc(child));
  return child ? tokenAfter(child, offset) : node;
}

function nodesStartingAt(token: ts.Node): ts.Node[] {
  const nodes: ts.Node[] = [];
  for (let node = token; !ts.isSourceFile(node) && node.pos === token.pos; node = node.parent) nodes.unshift(node);
  return nodes;
}
