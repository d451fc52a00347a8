import { type Difference, diffProfiles, isWhereabouts } from "../../internal/settings/diff.ts";
import { valueText } from "../../internal/settings/setting-key.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { hidden, isSensitive, revealArgs } from "./display.ts";

export default command({
  description: "Compare the settings, config and secrets of two profiles, and exit with 1 if they differ",
  examples: ["ftl profile diff staging prod"],
  args: {
    a: { type: "positional", description: "One profile" },
    b: { type: "positional", description: "The other" },
    all: { type: "boolean", description: "Also count the kind, providers, URL and auth" },
    ...revealArgs,
  },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const [a, b] = [profiles.read(args.a), profiles.read(args.b)];
    const found = await out.progress("Comparing", () => diffProfiles(a, b, profiles.env));
    const uncounted = args.all ? [] : found.filter(isWhereabouts);
    const differences = found.filter((difference) => !uncounted.includes(difference));
    const cell = (value: unknown): string => (value === undefined ? "(not set)" : valueText(value));
    out.table(
      args.reveal ? differences : differences.map(concealed),
      {
        SECTION: (row) => row.section,
        KEY: (row) => row.key,
        [`A: ${args.a}`]: (row) => cell(row.a),
        [`B: ${args.b}`]: (row) => cell(row.b),
      },
      `${args.a} and ${args.b} have the same settings, config and secrets`,
    );
    if (uncounted.length > 0) {
      out.note(`They differ in ${uncounted.map(({ key }) => key).join(", ")}, which only --all shows and counts`);
    }
    if (differences.length > 0) process.exitCode = 1;
  },
});

function concealed(difference: Difference): Difference {
  const { section, key, a, b } = difference;
  if (section === "config" || (section === "profile" && !key.split(".").some(isSensitive))) return difference;
  return { section, key, a: a === undefined ? a : hidden, b: b === undefined ? b : hidden };
}
