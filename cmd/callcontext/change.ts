import { join } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { type Declaration, declarationsFor } from "../../internal/callcontext/declarations.ts";
import { withLock } from "../../internal/project/files/lock.ts";
import { profilesLock } from "../../internal/project/stored-profile.ts";
import { contextHeaderProblem } from "../../schema/call-context.ts";
import type { ContextHeaders } from "../../schema/model.ts";
import { quote } from "../../schema/names.ts";
import type { Args, Context } from "../command.ts";
import { UsageError } from "../flags.ts";

export const changeArgs = {
  target: { type: "positional", optional: true, description: "MODULE or MODULE.VERB, instead of the whole realm" },
  requestHeaders: { type: "list", value: "A,B", description: "Headers that are captured from requests" },
  responseHeaders: { type: "list", value: "A,B", description: "Headers that return to the caller" },
} as const satisfies Args;

const keys = ["requestHeaders", "responseHeaders"] as const;

/** Adds or removes the headers that the flags name, at the level of the target. */
export async function changeHeaders(
  { args, out, project }: Context<typeof changeArgs>,
  action: "add" | "remove",
): Promise<void> {
  const { target } = args;
  const asked = keys.flatMap((key) => (args[key] ?? []).map((name) => ({ key, name: name.trim() })));
  if (asked.length === 0) throw new UsageError("no header is named", "pass --request-headers or --response-headers");
  for (const { name } of asked) {
    const problem = action === "add" && contextHeaderProblem(name);
    if (problem) throw new Failure(problem);
  }
  const opened = await project();
  const plan = async () =>
    planChange(await declarationsFor(opened, target, target?.includes(".") ?? false), target, asked, action);
  if (target === undefined && (await plan()).changed)
    await out.confirm(`Change the call context of every verb in the realm ${opened.realm}?`);
  // Read again under the lock: another command may have changed the file meanwhile.
  const { place, headers, changed, notes } = await withLock(
    profilesLock({ stateDir: join(opened.root, ".ftl") }),
    async () => {
      const planned = await plan();
      if (planned.changed) planned.place.save(planned.headers);
      return planned;
    },
  );
  const result = { level: place.level, target: place.target, file: place.file, ...headers, changed };
  out.done(
    changed ? `Changed the call context of ${place.target} in ${place.file}` : `${place.target} declares that already`,
    result,
  );
  for (const note of notes) out.warn(note);
}

function planChange(
  places: Declaration[],
  target: string | undefined,
  asked: { key: keyof ContextHeaders; name: string }[],
  action: "add" | "remove",
): { place: Declaration; headers: ContextHeaders; changed: boolean; notes: string[] } {
  const wider = target === undefined ? [] : places.slice(0, -1);
  const place = places[wider.length] as Declaration;
  const headers = { ...place.headers };
  const notes: string[] = [];
  for (const { key, name } of asked) {
    const isIt = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
    const declares = (declared: ContextHeaders): boolean => declared[key]?.some(isIt) ?? false;
    if (action === "add") {
      if (!declares(headers)) headers[key] = [...(headers[key] ?? []), name];
      continue;
    }
    const above = wider.find((other) => declares(other.headers));
    const inherited = above && `the ${above.level} ${above.target} declares ${name}, in ${above.file}`;
    if (!declares(place.headers))
      throw new Failure(
        `the ${place.level} ${place.target} does not declare ${quote(name)}`,
        inherited ?? "see ftl callcontext list",
      );
    if (inherited) notes.push(`${inherited}, so it still applies`);
    headers[key] = headers[key]?.filter((other) => !isIt(other));
  }
  return { place, headers, changed: !Bun.deepEquals(headers, place.headers), notes };
}
