import type { Ref, Retry, Route, Visibility } from "../../schema/model.ts";
import * as read from "./directive-arguments.ts";

/** What a directive can stand above. */
export type Place = "function" | "type" | "field" | "topic" | "fsm";

export interface DirectiveValues {
  verb: Visibility;
  ingress: Route;
  cors: string[];
  timeout: number;
  subscribe: string;
  cron: string;
  retry: Retry;
  encoding: "strict" | "lenient";
  data: Visibility;
  enum: Visibility;
  typealias: Visibility;
  alias: string;
  export: Visibility;
}

export type DirectiveName = keyof DirectiveValues;

interface Rule<Value> {
  places: Place[];
  usage: string;
  /** Throws a `Failure` that says what is wrong with the text. */
  read(text: string, module: Ref["module"]): Value;
  repeats?: true;
  /** It makes a verb of the function below it. */
  makesVerb?: true;
}

export const directiveTable: { [Name in DirectiveName]: Rule<DirectiveValues[Name]> } = {
  verb: { places: ["function"], usage: "[export | export:realm]", read: read.visibility, makesVerb: true },
  ingress: { places: ["function"], usage: "[http] METHOD /path", read: read.route, repeats: true, makesVerb: true },
  cors: { places: ["function"], usage: "ORIGIN…", read: read.origins, repeats: true },
  timeout: { places: ["function"], usage: "DURATION, such as 2m", read: read.timeout },
  subscribe: { places: ["function"], usage: "SUBSCRIPTION", read: read.oneName, makesVerb: true },
  cron: { places: ["function"], usage: "PATTERN [tz=ZONE]", read: read.cron, makesVerb: true },
  retry: { places: ["function", "fsm"], usage: "[ATTEMPTS] MIN-BACKOFF [MAX-BACKOFF] [catch VERB]", read: read.retry },
  encoding: { places: ["function", "type"], usage: "strict", read: read.encoding },
  data: { places: ["type"], usage: "[export | export:realm]", read: read.visibility },
  enum: { places: ["type"], usage: "[export | export:realm]", read: read.visibility },
  typealias: { places: ["type"], usage: "[export | export:realm]", read: read.visibility },
  alias: { places: ["field"], usage: "NAME", read: read.oneName },
  export: { places: ["topic"], usage: "and nothing after it", read: read.topicVisibility },
};

export const placeNames: Record<Place, string> = {
  function: "an exported function at the top level of a file",
  type: "a type, interface, class or enum",
  field: "a field",
  topic: "a topic",
  fsm: "an fsm",
};

export function isDirectiveName(name: string): name is DirectiveName {
  return Object.hasOwn(directiveTable, name);
}
