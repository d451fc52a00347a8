import { relative } from "node:path";
import { createModule } from "../../internal/project/new-module.ts";
import { command } from "../command.ts";

export default command({
  description: "Add a module with one verb",
  examples: ["ftl module new orders"],
  args: { name: { type: "positional", description: "Name of the module" } },
  async run({ args: { name }, project, out }) {
    const dir = createModule(await project(), name);
    const made = `Made the module ${name} in ${relative(process.cwd(), dir) || "."}`;
    out.done(`${made}. While ftl dev runs, try:\n  ftl call ${name}.hello '{name: "Bob"}'`, { name, dir });
  },
});
