import { formatValues } from "../../internal/settings/exchange/export.ts";
import { formats } from "../../internal/settings/exchange/import.ts";
import { type SettingKind, splitKey } from "../../internal/settings/setting-key.ts";
import { type Command, command } from "../command.ts";
import { declaredFor } from "./declared.ts";
import { openSettings } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: kind === "config" ? "Print the config values as a file" : "Print the secrets as a file, in plain text",
    examples: [`ftl ${kind} export`, `ftl ${kind} export orders --format env`],
    args: {
      module: { type: "positional", optional: true, description: "Only this module's own" },
      format: { type: "string", value: formats.join("|"), choices: formats, default: "json", description: "Format" },
    },
    async run({ args, out }) {
      const settings = await openSettings(kind, { args, out });
      const { provider } = settings;
      const values = new Map<string, unknown>();
      for (const key of await provider.keys((await declaredFor(settings)).known.all)) {
        if (args.module === undefined || splitKey(key).module === args.module) values.set(key, await provider.get(key));
      }
      out.print(formatValues(values, args.format));
    },
  });
