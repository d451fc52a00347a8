import { routeMethods } from "../../schema/validate/ingress.ts";
import type { Declaration, Declarations } from "./declarations.ts";
import type { DirectiveAt } from "./directive-at.ts";

/** A word that can stand at some place in a directive. */
export interface Choice {
  name: string;
  help?: string;
  code?: Declaration["code"];
}

const visibilities: Choice[] = [
  { name: "export", help: "Other modules of this realm may use it." },
  { name: "export:realm", help: "Other modules and other realms may use it." },
];

const encodings: Choice[] = [
  { name: "strict", help: "Unknown fields are refused." },
  { name: "lenient", help: "Unknown fields are dropped." },
];

const schedules = ["@hourly", "@daily", "@weekly", "@monthly", "@yearly"];

/** What fits where the cursor is, among a directive's arguments. */
export async function argumentChoices(
  { name, before = [], word }: DirectiveAt,
  declarations: () => Promise<Declarations>,
): Promise<Choice[]> {
  const first = before.length === 0;
  switch (name) {
    case "verb":
    case "data":
    case "enum":
    case "typealias":
      return first ? visibilities : [];
    case "encoding":
      return first ? encodings : [];
    case "ingress":
      return first || before.join(" ") === "http" ? named(routeMethods) : [];
    case "subscribe":
      return first ? (await declarations()).subscriptions() : [];
    case "retry":
      if (before.at(-1) === "catch") return (await declarations()).verbs();
      if (first || before.includes("catch")) return [];
      return [
        { name: "catch", help: "Names the verb that receives the request and the error after the last attempt." },
      ];
    case "cron":
      if (first) return named(schedules);
      return word.text.startsWith("t") ? named(Intl.supportedValuesOf("timeZone").map((zone) => `tz=${zone}`)) : [];
    case "callcontext":
      if (before.findLast((earlier) => /[[\]]/.test(earlier))?.match(/\[[^\]]*$/)) return [];
      return named(["request-headers=", "response-headers="].filter((key) => !before.join(" ").includes(key)));
    default:
      return [];
  }
}

function named(names: readonly string[]): Choice[] {
  return names.map((name) => ({ name }));
}
