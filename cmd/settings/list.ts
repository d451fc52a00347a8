import { builtSchemas } from "../../internal/artefact/built-schemas.ts";
import { Declarations } from "../../internal/settings/declarations.ts";
import { InlineSecrets } from "../../internal/settings/providers/inline-secrets.ts";
import { lookupOrder, type SettingKind, splitKey, valueText } from "../../internal/settings/setting-key.ts";
import { type Command, command } from "../command.ts";
import { warnOutOfStep } from "../secret-key/readers.ts";
import { nouns, openSettings } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: kind === "config" ? "List the config values" : "List the names of the secrets",
    examples: [`ftl ${kind} list`, `ftl ${kind} list orders`],
    args: {
      module: { type: "positional", optional: true, description: "Only this module's, with the global ones it uses" },
    },
    async run({ args, out }) {
      const { provider, profile, profiles } = await openSettings(kind, { args, out });
      const declarations = new Declarations(profiles.project ? builtSchemas(profiles.project.root) : [], kind);
      const wanted = (key: string): boolean => args.module === undefined || splitKey(key).module === args.module;
      const present = new Set(await provider.keys(declarations.keys()));
      const used = new Set(
        declarations.all.filter(({ key }) => wanted(key) && !present.has(key)).flatMap(({ key }) => lookupOrder(key)),
      );
      const rows: { name: string; value?: unknown }[] = [];
      for (const name of [...present].filter((key) => wanted(key) || used.has(key))) {
        rows.push(kind === "config" ? { name, value: await provider.get(name) } : { name });
      }
      const scope = args.module === undefined ? "" : ` for ${args.module}`;
      out.table(
        rows,
        { NAME: (row) => row.name, ...(kind === "config" && { VALUE: (row) => valueText(row.value) }) },
        `The profile ${profile.name} has no ${nouns[kind]}s${scope}`,
      );
      if (provider instanceof InlineSecrets) warnOutOfStep(provider, out);
    },
  });
