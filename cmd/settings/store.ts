import { builtSchemas } from "../../internal/artefact/built-schemas.ts";
import { Declarations } from "../../internal/settings/declarations.ts";
import { didYouMean } from "../../schema/suggest.ts";
import type { Output } from "../output.ts";
import { nouns, type Settings } from "./open.ts";

/** Sets one value, checked against its declaration if the last build knows one. */
export async function storeValue(settings: Settings, key: string, text: string, out: Output): Promise<void> {
  const { kind, provider, profile, profiles } = settings;
  const declarations = new Declarations(profiles.project ? builtSchemas(profiles.project.root) : [], kind);
  const declared = declarations.keys();
  const value = declarations.check(key, text, new Set(await provider.keys(declared)));
  await provider.update(new Map([[key, value]]));
  if (declarations.modules.size > 0 && !declared.has(key)) {
    const hint = didYouMean(key, declared);
    out.warn(`no module declared the ${nouns[kind]} ${key} when it was last built${hint ? `; ${hint}` : ""}`);
  }
  out.done(`Set ${key} in the profile ${profile.name}`, { name: key, profile: profile.name });
}
