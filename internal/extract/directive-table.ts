import type { ContextHeaders, Ref, Retry, Route, Visibility } from "../../schema/model.ts";
import * as read from "./directive-arguments.ts";

/** What a directive can stand above. */
export type Place = "function" | "method" | "type" | "field" | "topic" | "fsm";

export interface DirectiveValues {
  verb: Visibility;
  ingress: Route;
  cors: string[];
  auth: true;
  callcontext: ContextHeaders;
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
  /** One line, for editors. */
  help: string;
  places: Place[];
  usage: string;
  /** Throws a `Failure` that says what is wrong with the text. */
  read(text: string, module: Ref["module"]): Value;
  repeats?: true;
  /** It makes a verb of the function below it. */
  makesVerb?: true;
}

export const directiveTable: { [Name in DirectiveName]: Rule<DirectiveValues[Name]> } = {
  verb: {
    help: "Makes the function a verb. With export other modules may call it, and with export:realm other realms too.",
    places: ["function"],
    usage: "[export | export:realm]",
    read: read.visibility,
    makesVerb: true,
  },
  ingress: {
    help: "Serves the verb over HTTP at this route.",
    places: ["function"],
    usage: "[http] METHOD /path",
    read: read.route,
    repeats: true,
    makesVerb: true,
  },
  cors: {
    help: "Lets web pages of these origins call the verb's routes.",
    places: ["function"],
    usage: "ORIGIN…",
    read: read.origins,
    repeats: true,
  },
  auth: {
    help: "Admits only authenticated requests to the verb's routes.",
    places: ["function"],
    usage: "and nothing after it",
    read: read.flag,
  },
  callcontext: {
    help: "Declares the headers that follow a request to this verb, and those that return from it.",
    places: ["function"],
    usage: 'request-headers=["NAME", …] response-headers=["NAME", …]',
    read: read.contextHeaders,
  },
  timeout: {
    help: "Sets how long one call may run.",
    places: ["function", "method"],
    usage: "DURATION, such as 2m",
    read: read.timeout,
  },
  subscribe: {
    help: "Makes the function a verb that receives a subscription's events.",
    places: ["function"],
    usage: "SUBSCRIPTION",
    read: read.oneName,
    makesVerb: true,
  },
  cron: {
    help: "Makes the function a verb that runs on a schedule.",
    places: ["function"],
    usage: "PATTERN [tz=ZONE]",
    read: read.cron,
    makesVerb: true,
  },
  retry: {
    help: "Retries failed background work, with a delay that doubles.",
    places: ["function", "fsm"],
    usage: "[ATTEMPTS] MIN-BACKOFF [MAX-BACKOFF] [catch VERB]",
    read: read.retry,
  },
  encoding: {
    help: "With strict, unknown fields are refused instead of dropped.",
    places: ["function", "type"],
    usage: "strict",
    read: read.encoding,
  },
  data: {
    help: "Declares an object type in the schema.",
    places: ["type"],
    usage: "[export | export:realm]",
    read: read.visibility,
  },
  enum: {
    help: "Declares an enum or a union in the schema.",
    places: ["type"],
    usage: "[export | export:realm]",
    read: read.visibility,
  },
  typealias: {
    help: "Keeps the alias's name in the schema.",
    places: ["type"],
    usage: "[export | export:realm]",
    read: read.visibility,
  },
  alias: { help: "Gives the field another name over HTTP.", places: ["field"], usage: "NAME", read: read.oneName },
  export: {
    help: "Lets other modules subscribe to the topic.",
    places: ["topic"],
    usage: "and nothing after it",
    read: read.topicVisibility,
  },
};

export const placeNames: Record<Place, string> = {
  function: "an exported function at the top level of a file",
  method: "a public method of an agent",
  type: "a type, interface, class or enum",
  field: "a field",
  topic: "a topic",
  fsm: "an fsm",
};

export function isDirectiveName(name: string): name is DirectiveName {
  return Object.hasOwn(directiveTable, name);
}
