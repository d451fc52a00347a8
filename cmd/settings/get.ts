import { Failure } from "../../internal/base/failure.ts";
import { plainConfig } from "../../internal/project/layers.ts";
import { Project } from "../../internal/project/project.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { checkKey, lookupOrder, type SettingKind, setCommand, valueText } from "../../internal/settings/setting-key.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { type Command, command } from "../command.ts";
import type { Output } from "../output.ts";
import { unlessBroken } from "./declared.ts";
import { keyArgs, nouns, openSettings, type Settings, sampleKeys } from "./open.ts";

export default (kind: SettingKind): Command =>
  command({
    description: `Print a ${nouns[kind]}`,
    examples: [`ftl ${kind} get ${sampleKeys[kind]}`],
    args: keyArgs,
    async run({ args, out }) {
      checkKey(args.name);
      const value = await find(await openSettings(kind, { args, out }), args.name, out);
      const text = valueText(value);
      if (out.json) out.print(JSON.stringify(value, null, 2));
      else out.write(text.includes("\n") ? text : `${text}\n`);
    },
  });

async function find(settings: Settings, name: string, out: Output): Promise<unknown> {
  const { kind, provider, profile, profiles, where } = settings;
  for (const key of lookupOrder(name)) {
    const value = await provider.get(key);
    if (value !== undefined) return value;
  }
  const defaults = kind === "secret" ? profileFields(profile, profiles.env, ["secretDefaults"]).secretDefaults : {};
  const filled = lookupOrder(name).find((key) => Object.hasOwn(defaults, key));
  if (filled !== undefined) return defaults[filled];
  const given = kind === "config" ? await layeredValues(settings) : [];
  const own = given.find(({ key }) => key === name);
  if (own) {
    out.note(`The ${where} does not set ${name}; this is from ${own.origin}`);
    return own.value;
  }
  const namesakes = given.map(({ key }) => key).filter((key) => lookupOrder(key).includes(name));
  const hints = [
    namesakes.length > 0
      ? `an ftl.toml, template or preset gives a value to ${namesakes.join(", ")}`
      : didYouMean(name, await provider.keys()),
    `set it with: ${setCommand(kind, name)}`,
  ];
  throw new Failure(`the ${where} has no ${nouns[kind]} ${name}`, hints.filter(Boolean).join("\n  "));
}

/** The config that modules are built with, under the profile's presets or else the default ones. */
async function layeredValues({
  profile,
  profiles,
}: Settings): Promise<{ key: string; value: unknown; origin: string }[]> {
  if (!profiles.project) return [];
  const { resolveModules } = await import("../../internal/project/presets.ts");
  const { root } = profiles.project;
  const { presets } = profileFields(profile, profiles.env, ["presets"]);
  const modules = unlessBroken(() =>
    resolveModules(root, new Project(root).file(), presets?.length ? presets : undefined),
  );
  return (modules ?? []).flatMap(({ name, config }) =>
    [...config].map(([key, node]) => ({
      key: `${name}.${key}`,
      value: node instanceof Map ? plainConfig(node) : node.value,
      origin:
        node instanceof Map || node.from === "module"
          ? `the settings of ${name}`
          : `the ${node.from}`.replace(/ of module$/, ` of ${name}`),
    })),
  );
}
