import { removePin } from "../../internal/realm/pins.ts";
import { command } from "../command.ts";

export default command({
  description: "Remove a realm's pin and the copy of its schema",
  examples: ["ftl realm remove bank"],
  args: { name: { type: "positional", description: "Realm to remove" } },
  async run({ args: { name }, out, project }) {
    removePin((await project()).root, name);
    out.done(`Removed the realm ${name}`, { name });
  },
});
