import { relative } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import type { ConfigTree, Merged, Traced } from "../../internal/project/layers.ts";
import { valueText } from "../../internal/settings/setting-key.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { command } from "../command.ts";
import { presetArgs } from "../preset-args.ts";

interface Row extends Traced<unknown> {
  agent?: string;
  setting: "env" | "config" | "files" | "build";
  key: string;
}

export default command({
  description: "Show a module's env, config, files and build commands, and the layer that each comes from",
  examples: ["ftl module get orders", "ftl module get orders -P release"],
  args: { name: { type: "positional", description: "Module to show" }, ...presetArgs },
  async run({ args, project, out }) {
    const opened = await project();
    const modules = await opened.resolvedModules(args.presets);
    const module = modules.find(({ name }) => name === args.name);
    if (!module) {
      const names = modules.map(({ name }) => name);
      throw new Failure(`there is no module ${args.name}`, didYouMean(args.name, names));
    }
    const { name, dir, presets } = module;
    const values = [
      ...rowsOf(module, opened.root),
      ...[...module.agents].flatMap(([agent, merged]) =>
        rowsOf({ ...merged, build: [] }, opened.root).map((row) => ({ agent, ...row })),
      ),
    ];
    if (out.json) return out.result({ name, dir, presets, values }, () => "");
    out.print(`module ${name} in ${relative(opened.root, dir) || "."}, with presets: ${presets.join(", ") || "none"}`);
    out.table(
      values,
      {
        SETTING: (row) => (row.agent ? `agents.${row.agent}.${row.setting}` : row.setting),
        KEY: (row) => row.key,
        VALUE: (row) => valueText(row.value),
        FROM: (row) => row.from,
      },
      "It sets no env, config, files or build commands",
    );
  },
});

function rowsOf({ env, config, files, build }: Merged, root: string): Row[] {
  return [
    ...[...env].map(([key, traced]): Row => ({ setting: "env", key, ...traced })),
    ...configRows(config, ""),
    ...files.map(
      ({ value, from }): Row => ({ setting: "files", key: value.path, value: relative(root, value.source), from }),
    ),
    ...build.map((traced, index): Row => ({ setting: "build", key: String(index + 1), ...traced })),
  ];
}

function configRows(tree: ConfigTree, prefix: string): Row[] {
  return [...tree].flatMap(([key, node]): Row[] =>
    node instanceof Map ? configRows(node, `${prefix}${key}.`) : [{ setting: "config", key: prefix + key, ...node }],
  );
}
