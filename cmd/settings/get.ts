import { Failure } from "../../internal/base/failure.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { checkKey, lookupOrder, type SettingKind, setCommand, valueText } from "../../internal/settings/setting-key.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { type Command, command } from "../command.ts";
import { keyArgs, nouns, openSettings, type Settings, sampleKeys } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: `Print a ${nouns[kind]}`,
    examples: [`ftl ${kind} get ${sampleKeys[kind]}`],
    args: keyArgs,
    async run({ args, out }) {
      checkKey(args.name);
      const value = await find(await openSettings(kind, { args, out }), args.name);
      const text = valueText(value);
      if (out.json) out.print(JSON.stringify(value, null, 2));
      else out.write(text.includes("\n") ? text : `${text}\n`);
    },
  });

async function find({ kind, provider, profile, profiles, where }: Settings, name: string): Promise<unknown> {
  for (const key of lookupOrder(name)) {
    const value = await provider.get(key);
    if (value !== undefined) return value;
  }
  const defaults = kind === "secret" ? profileFields(profile, profiles.env, ["secretDefaults"]).secretDefaults : {};
  const filled = lookupOrder(name).find((key) => Object.hasOwn(defaults, key));
  if (filled !== undefined) return defaults[filled];
  const hints = [didYouMean(name, await provider.keys()), `set it with: ${setCommand(kind, name)}`];
  throw new Failure(`the ${where} has no ${nouns[kind]} ${name}`, hints.filter(Boolean).join("\n  "));
}
