import { Failure } from "../../internal/base/failure.ts";
import type { Output } from "../output.ts";
import { declaredFor, endpointProblem, warnIfUnused } from "./declared.ts";
import type { Settings } from "./open.ts";

/** Sets one value, checked against its declaration if the last build knows one. */
export async function storeValue(settings: Settings, key: string, text: string, out: Output): Promise<void> {
  const { provider, profile } = settings;
  const declared = await declaredFor(settings);
  const { declarations, known } = declared;
  const problem = endpointProblem(settings, declared, key, text);
  if (problem) throw new Failure(problem);
  const value = declarations.check(key, text, new Set(await provider.keys(known.all)));
  await provider.update(new Map([[key, value]]));
  warnIfUnused(settings, known, key, out);
  const unbuilt = known.unbuiltReaders(key);
  const caveat = unbuilt.length > 0 ? `, unchecked: there is no build of ${unbuilt.join(", ")} yet` : "";
  out.done(`Set ${key} in the ${settings.where}${caveat}`, { name: key, profile: profile.name });
}
