import type ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import type { AgentDecorator } from "./decorators.ts";

/**
 * The text to bundle, by path, for the files that differ from their source. No line moves. Each webhook is given its
 * payload's type. The decorators go, since the schema holds all that they say: so no tsconfig can change their meaning.
 */
export function editedSources(
  decorators: AgentDecorator[],
  webhooks: Map<ts.CallExpression, Type>,
): Map<string, string> {
  const edits = [
    ...decorators.map(({ node }) => ({
      node,
      start: node.getStart(),
      end: node.end,
      text: node.getText().replace(/./g, " "),
    })),
    ...[...webhooks].map(([node, payload]) => ({
      node,
      start: node.arguments.pos,
      end: node.arguments.pos,
      text: JSON.stringify(payload),
    })),
  ];
  const sources = new Map<string, string>();
  for (const { node, start, end, text } of edits.sort((a, b) => b.start - a.start)) {
    const file = node.getSourceFile();
    const source = sources.get(file.fileName) ?? file.text;
    sources.set(file.fileName, source.slice(0, start) + text + source.slice(end));
  }
  return sources;
}
