import { failOnErrors, tryBuild } from "./build-project.ts";
import { command } from "./command.ts";
import { signingArgs, signModules } from "./integrity/signing.ts";
import { presetArgs } from "./preset-args.ts";

export default command({
  description: "Type-check modules, extract their schemas and bundle them",
  examples: ["ftl build", "ftl build orders --presets release"],
  args: {
    module: { type: "rest", description: "Modules to build, with those that they import (default: all)" },
    ...presetArgs,
    ...signingArgs,
  },
  async run(context) {
    const { args, out } = context;
    const result = await tryBuild(context, args.module);
    const { failed, diagnostics } = result;
    const rebuilt = [...result.checked, ...result.repacked];
    const modules = result.modules.map(({ name, manifest }) => ({ name, manifest, cached: !rebuilt.includes(name) }));
    if (out.json) out.result({ modules, failed, diagnostics }, () => "");
    failOnErrors(out, result);
    await signModules(
      context,
      modules.map(({ name }) => name),
    );
    if (out.json) return;
    if (modules.length === 0) out.note("There are no modules yet: add one with ftl module new NAME");
    for (const { name, cached } of modules) out.done(cached ? `${name} is up to date` : `Built ${name}`);
  },
});
