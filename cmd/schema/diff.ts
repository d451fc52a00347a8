import { Failure } from "../../internal/base/failure.ts";
import { diffRealmName, diffSchemas } from "../../schema/diff.ts";
import { refKey } from "../../schema/model.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { presetArgs } from "../preset-args.ts";
import { namedSchema, runningSchema, sourceSchema } from "./sources.ts";

export default command({
  description: "Show how two schemas differ, and exit 1 if a change breaks callers",
  examples: [
    "ftl schema diff origin/main",
    "ftl schema diff production staging",
    "ftl schema diff old.schema new.schema",
  ],
  args: {
    a: { type: "positional", optional: true, description: "A file, a profile or a git ref (default: what runs)" },
    b: { type: "positional", optional: true, description: "The same (default: the source as it is now)" },
    ...presetArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const before = await (args.a === undefined
      ? runningSchema(await connectNode(context))
      : namedSchema(context, args.a));
    const after = await (args.b === undefined ? sourceSchema(context) : namedSchema(context, args.b));
    const changes = diffSchemas(before, after).map(({ ref, ...change }) => ({ ref: refKey(ref), ...change }));
    const renamed = diffRealmName(before, after);
    if (renamed) changes.unshift(renamed);
    if (changes.length === 0 && !out.json) return out.note("The schemas are the same");
    out.result(changes, () =>
      changes.map(({ breaking, description }) => `${breaking ? "BREAKING" : "        "}  ${description}`).join("\n"),
    );
    const count = changes.filter(({ breaking }) => breaking).length;
    if (count > 0) throw new Failure(`${count} breaking ${count === 1 ? "change" : "changes"}`);
  },
});
