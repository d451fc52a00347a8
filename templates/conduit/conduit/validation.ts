import { Problem } from "./errors";

/** Says what is wrong with a text, if anything is. */
export type Rule = (text: string) => string | false;

export const present: Rule = (text) => text.trim() === "" && "can't be blank";

export function length(least: number, most: number): Rule {
  return (text) =>
    (text.length < least && `is too short (minimum is ${least} characters)`) ||
    (text.length > most && `is too long (maximum is ${most} characters)`);
}

export function matching(pattern: RegExp): Rule {
  return (text) => !pattern.test(text) && "is invalid";
}

/** Throws with the first fault of each field. One that is absent has none, and a list has those of its items. */
export function validate<Field extends string>(
  values: { [Name in NoInfer<Field>]?: string | string[] | null },
  rules: Record<Field, Rule[]>,
): void {
  const faults = Object.entries<Rule[]>(rules).flatMap(([field, own]) => {
    const texts: string[] = [values[field as Field] ?? []].flat();
    const fault = texts.flatMap((text) => own.map((rule) => rule(text))).find(Boolean);
    return fault ? [[field, [fault]]] : [];
  });
  if (faults.length > 0) throw new Problem("invalid_argument", Object.fromEntries(faults));
}
