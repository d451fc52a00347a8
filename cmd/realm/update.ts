import { Failure } from "../../internal/base/failure.ts";
import { type ApiChange, apiChanges } from "../../internal/realm/api-changes.ts";
import { type Fetched, fetchRealm } from "../../internal/realm/git/fetch-realm.ts";
import { type Pin, pinNames, pinnedSchema, readPin, savePin } from "../../internal/realm/pins.ts";
import type { Module, Realm } from "../../schema/model.ts";
import { type Context, command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { changeLines } from "./change-lines.ts";

interface Move {
  name: string;
  from: string | undefined;
  to: string;
  changes: ApiChange[];
}

export default command({
  description: "Move pins to the tips of their branches, and show how the APIs changed",
  examples: ["ftl realm update", "ftl realm update bank --dry-run"],
  args: {
    name: { type: "positional", optional: true, description: "Realm to update, instead of all" },
    gitBranch: { type: "string", value: "NAME", description: "Follow this branch from now on" },
    dryRun: { type: "boolean", description: "Show the changes, and move nothing" },
    force: { type: "boolean", description: "Accept a history that no longer holds the pinned commit" },
  },
  async run({ args, out, project }) {
    const { root } = await project();
    if (args.gitBranch !== undefined && args.name === undefined)
      throw new UsageError("--git-branch needs a realm's name");
    const pins = (args.name === undefined ? pinNames(root) : [args.name]).map((name) => readPin(root, name));
    if (pins.length === 0) return out.done("This project has no realms; add one with ftl realm add", []);

    // All are fetched before any is written, so that a failure leaves every pin as it was.
    const updates: { old: Pin; before: Realm | undefined; fetched: Fetched }[] = [];
    for (const old of pins) {
      const switched = args.gitBranch !== undefined && args.gitBranch !== old.git.branch;
      const source = switched ? { ...old.git, branch: args.gitBranch, commit: undefined } : old.git;
      const fetched = await fetchRealm(source, { cwd: root, interactive: out.interactive });
      checkSuccession(old, fetched, args.force);
      updates.push({ old, before: readableSchema(root, old.name), fetched });
    }

    const anyChange = updates.some(({ before, fetched }) => before && !Bun.deepEquals(before, fetched.realm));
    const ours = anyChange ? await ourModules({ out, project }) : [];
    const moves = updates.map(({ old, before, fetched }): Move => {
      const changes = apiChanges(before, fetched.realm, ours);
      return { name: old.name, from: old.git.commit, to: fetched.pin.git.commit, changes };
    });
    if (!args.dryRun) for (const { fetched } of updates) savePin(root, fetched.pin, fetched.text);

    out.result(moves, () => moves.flatMap(describe).join("\n"));
    for (const { name, changes } of moves) {
      const broken = new Set(changes.flatMap(({ breaks }) => breaks));
      if (broken.size > 0) out.warn(`the new API of ${name} breaks ${[...broken].join(", ")}`);
    }
    if (args.dryRun) out.note("No pin was moved");
  },
});

function checkSuccession({ name, git }: Pin, { pin, rewritten }: Fetched, force: boolean): void {
  if (pin.name !== name) {
    const hint = `if it was renamed, run ftl realm remove ${name} and add it again`;
    throw new Failure(`${git.repo} now holds the realm ${pin.name}, not ${name}`, hint);
  }
  if (rewritten && !force) {
    throw new Failure(
      `the history of ${name} was rewritten: ${pin.git.branch} no longer holds the pinned commit ${git.commit?.slice(0, 7)}`,
      "ask its owners why, then pass --force to accept it",
    );
  }
}

/** Updating is how a damaged copy is mended, so one must not stand in the way. */
function readableSchema(root: string, name: string): Realm | undefined {
  try {
    return pinnedSchema(root, name);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** Our schema under the old pins, which says what we call. */
async function ourModules({ out, project }: Pick<Context, "out" | "project">): Promise<Module[]> {
  const { tryBuild } = await import("../build-project.ts");
  const unknown = "so what the changes break there is not known";
  try {
    const { modules, failed } = await tryBuild({ args: {}, out, project }, []);
    if (failed.length > 0) out.warn(`${failed.join(", ")} cannot be built, ${unknown}`);
    return modules.map(({ schema }) => schema);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    out.warn(`the project cannot be built (${error.message}), ${unknown}`);
    return [];
  }
}

function describe({ name, from, to, changes }: Move): string[] {
  if (from === to && changes.length === 0) return [`${name} is up to date at ${to.slice(0, 7)}`];
  const moved = `${name}: ${from?.slice(0, 7) ?? "unpinned"} -> ${to.slice(0, 7)}`;
  return changes.length === 0 ? [`${moved}, with the same API`] : [moved, ...changeLines(changes)];
}
