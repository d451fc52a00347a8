import { Failure } from "../../internal/base/failure.ts";
import type { SettingKind } from "../../internal/settings/setting-key.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { type Command, command } from "../command.ts";
import { keyArgs, nouns, openSettings, sampleKeys } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: `Remove a ${nouns[kind]}`,
    examples: [`ftl ${kind} unset ${sampleKeys[kind]}`],
    args: keyArgs,
    async run({ args, out }) {
      const { name } = args;
      const { provider, profile } = await openSettings(kind, { args, out });
      const keys = await provider.keys([name]);
      if (!keys.includes(name)) {
        throw new Failure(`the profile ${profile.name} has no ${nouns[kind]} ${name}`, didYouMean(name, keys));
      }
      await provider.update(new Map([[name, undefined]]));
      out.done(`Removed ${name} from the profile ${profile.name}`, { name, profile: profile.name });
    },
  });
