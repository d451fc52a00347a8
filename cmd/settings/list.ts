import { InlineSecrets } from "../../internal/settings/providers/inline-secrets.ts";
import { lookupOrder, type SettingKind, splitKey, valueText } from "../../internal/settings/setting-key.ts";
import { type Command, command } from "../command.ts";
import { warnOutOfStep } from "../secret-key/readers.ts";
import { declaredFor } from "./declared.ts";
import { nouns, openSettings } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: kind === "config" ? "List the config values" : "List the names of the secrets",
    examples: [`ftl ${kind} list`, `ftl ${kind} list orders`],
    args: {
      module: { type: "positional", optional: true, description: "Only this module's, with the global ones it uses" },
    },
    async run({ args, out }) {
      const settings = await openSettings(kind, { args, out });
      const { provider } = settings;
      const { known } = await declaredFor(settings);
      const wanted = (key: string): boolean => args.module === undefined || splitKey(key).module === args.module;
      const present = new Set(await provider.keys(known.all));
      const used = new Set([...known.all].filter((key) => wanted(key) && !present.has(key)).flatMap(lookupOrder));
      const rows: { name: string; value?: unknown; unused?: true }[] = [];
      for (const name of [...present].filter((key) => wanted(key) || used.has(key))) {
        const value = kind === "config" ? await provider.get(name) : undefined;
        rows.push({ name, value, ...(known.isUnused(name) && { unused: true }) });
      }
      const scope = args.module === undefined ? "" : ` for ${args.module}`;
      out.table(
        rows,
        {
          NAME: (row) => row.name,
          ...(kind === "config" && { VALUE: (row) => valueText(row.value) }),
          ...(rows.some((row) => row.unused) && {
            NOTE: (row) => (row.unused ? unusedNote(known.suggest(row.name)) : ""),
          }),
        },
        `The ${settings.where} has no ${nouns[kind]}s${scope}`,
      );
      if (provider instanceof InlineSecrets) warnOutOfStep(provider, out);
    },
  });

function unusedNote(meant: string | undefined): string {
  return meant ? `unused; did you mean ${meant}?` : "unused";
}
