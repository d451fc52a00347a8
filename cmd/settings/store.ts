import type { Output } from "../output.ts";
import { declaredFor, warnIfUnused } from "./declared.ts";
import type { Settings } from "./open.ts";

/** Sets one value, checked against its declaration if the last build knows one. */
export async function storeValue(settings: Settings, key: string, text: string, out: Output): Promise<void> {
  const { provider, profile } = settings;
  const { declarations, known } = await declaredFor(settings);
  const value = declarations.check(key, text, new Set(await provider.keys(known.all)));
  await provider.update(new Map([[key, value]]));
  warnIfUnused(settings, known, key, out);
  const unbuilt = known.unbuiltReaders(key);
  const caveat = unbuilt.length > 0 ? `, unchecked: there is no build of ${unbuilt.join(", ")} yet` : "";
  out.done(`Set ${key} in the profile ${profile.name}${caveat}`, { name: key, profile: profile.name });
}
