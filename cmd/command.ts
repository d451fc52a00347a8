import type { Project } from "../internal/project/project.ts";
import type { Output } from "./output.ts";

/** A positional's `surplus` is advice for one who types more arguments than the command takes. */
export type Arg = { description: string } & (
  | { type: "positional"; optional?: true; surplus?: string }
  /** All remaining positionals. */
  | { type: "rest" }
  | { type: "boolean"; short?: string; env?: string }
  | { type: "string"; value: string; short?: string; env?: string; default?: string; choices?: readonly string[] }
  /** A flag that may be repeated. Its value may list several with commas, unless it is `whole`. */
  | { type: "list"; whole?: true; value: string; short?: string; env?: string }
);

/** Keys are camelCase; `moduleRoots` is typed as `--module-roots`. */
export type Args = Record<string, Arg>;

type Value<A extends Arg> = A extends { type: "boolean" }
  ? boolean
  : A extends { type: "rest" }
    ? string[]
    : A extends { type: "list" }
      ? string[] | undefined
      : A extends { type: "positional" }
        ? string | (A extends { optional: true } ? undefined : never)
        :
            | (A extends { choices: readonly (infer Choice)[] } ? Choice : string)
            | (A extends { default: string } ? never : undefined);

export type Values<A extends Args> = { [Name in keyof A]: Value<A[Name]> };

/** The flags that every command takes. */
export const globalArgs = {
  json: { type: "boolean", description: "Print the result as JSON" },
  profile: { type: "string", value: "NAME", short: "e", description: "Profile to use (or FTL_PROFILE)" },
  localProfile: { type: "boolean", short: "L", description: "Use the profile local, else default" },
  cloudProfile: { type: "boolean", short: "C", description: "Use the profile cloud" },
  yes: { type: "boolean", short: "y", description: "Answer yes to every question" },
  help: { type: "boolean", short: "h", description: "Show this help" },
} as const satisfies Args;

export interface Context<A extends Args = Args> {
  args: Values<A> & Values<typeof globalArgs>;
  out: Output;
  /** Whether a flag was typed, as opposed to given by its variable or its default. */
  typed(key: string): boolean;
  /** The project around the working directory. Fails, with advice, where there is none. */
  project(): Promise<Project>;
}

export interface Command<A extends Args = Args> {
  description: string;
  examples: [string, ...string[]];
  args?: A;
  run(context: Context<A>): Promise<void>;
}

/** Commands are loaded only when they run, or when their help is shown. */
export type Entry = (() => Promise<{ default: Command }>) | Group;

export interface Group {
  description: string;
  commands: Record<string, Entry>;
  /** Runs when no subcommand is named. */
  bare?: () => Promise<{ default: Command }>;
}

export function command<const A extends Args = Record<never, never>>(definition: Command<A>): Command {
  return definition as unknown as Command;
}
