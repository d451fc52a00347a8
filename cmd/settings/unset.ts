import { Failure } from "../../internal/base/failure.ts";
import { isTable } from "../../internal/project/files/json.ts";
import type { SettingKind } from "../../internal/settings/setting-key.ts";
import { strandedUsers } from "../../internal/settings/uses.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { type Command, command } from "../command.ts";
import { keyArgs, nouns, openSettings, sampleKeys } from "./open.ts";
import { runningUses } from "./running.ts";

export default (kind: SettingKind): Command =>
  command({
    description: `Remove a ${nouns[kind]}; it asks first if a running module needs it`,
    examples: [`ftl ${kind} unset ${sampleKeys[kind]}`],
    args: keyArgs,
    async run({ args, out }) {
      const { name } = args;
      const settings = await openSettings(kind, { args, out });
      const { provider, profile } = settings;
      const keys = await provider.keys([name]);
      if (!keys.includes(name)) {
        throw new Failure(`the ${settings.where} has no ${nouns[kind]} ${name}`, didYouMean(name, keys));
      }
      const defaults = kind === "secret" ? profile.document.secretDefaults : undefined;
      const remaining = [...keys.filter((key) => key !== name), ...(isTable(defaults) ? Object.keys(defaults) : [])];
      const users = strandedUsers((await runningUses(settings)).uses, name, new Set(remaining));
      if (users.length > 0) await out.confirm(`${name} is in use by ${users.join(", ")}, with no default. Remove it?`);
      await provider.update(new Map([[name, undefined]]));
      out.done(`Removed ${name} from the ${settings.where}`, { name, profile: profile.name });
    },
  });
