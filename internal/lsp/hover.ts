import { type Hover, MarkupKind } from "vscode-languageserver";
import { parseCron } from "../../schema/cron.ts";
import { directiveTable, isDirectiveName, placeNames } from "../extract/directive-table.ts";
import { argumentChoices } from "./argument-choices.ts";
import type { Declarations } from "./declarations.ts";
import type { DirectiveAt } from "./directive-at.ts";

/** Explains the argument under the cursor if there is something to say of it, and otherwise the directive. */
export async function hoverAt(
  directive: DirectiveAt,
  declarations: () => Promise<Declarations>,
): Promise<Hover | null> {
  const { name, text, before, word } = directive;
  if (!isDirectiveName(name)) return null;
  const { usage, help, places } = directiveTable[name];
  const choice = before && (await argumentChoices(directive, declarations)).find(({ name }) => name === word.text);
  const paragraphs = choice?.code
    ? [codeBlock("typescript", choice.code)]
    : [
        codeBlock("text", `//ftl:${name} ${usage}`),
        choice?.help ?? `${help} It goes above ${places.map((place) => placeNames[place]).join(", or ")}.`,
        ...(name === "cron" ? nextRun(text) : []),
      ];
  return { contents: { kind: MarkupKind.Markdown, value: paragraphs.join("\n\n") }, range: word.range };
}

function nextRun(pattern: string): string[] {
  try {
    const at = parseCron(pattern).next(Date.now());
    return at === undefined ? [] : [`Next run: ${new Date(at).toISOString().replace(".000", "")}`];
  } catch {
    // A diagnostic says what is wrong with the pattern.
    return [];
  }
}

/** The fence is longer than any that the code holds. */
function codeBlock(language: string, code: string): string {
  const fence = "`".repeat(Math.max(2, ...(code.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}${language}\n${code}\n${fence}`;
}
