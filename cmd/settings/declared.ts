import { builtSchemas } from "../../internal/artefact/built-schemas.ts";
import { Failure } from "../../internal/base/failure.ts";
import { readModuleFiles } from "../../internal/project/module-file.ts";
import { Project } from "../../internal/project/project.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { pinNames } from "../../internal/realm/pins.ts";
import { ingressUrl } from "../../internal/realm/settings.ts";
import { Declarations } from "../../internal/settings/declarations.ts";
import { KnownKeys } from "../../internal/settings/known-keys.ts";
import { realmKey, valueText } from "../../internal/settings/setting-key.ts";
import { schemeUses } from "../../internal/settings/uses.ts";
import type { Output } from "../output.ts";
import { nouns, type Settings } from "./open.ts";
import { runningUses } from "./running.ts";

interface Declared {
  /** Those of the last build. */
  declarations: Declarations;
  known: KnownKeys;
}

/** What reads the profile's values: the last build, the pinned realms, the profile itself, and what its cluster runs. */
export async function declaredFor(settings: Settings): Promise<Declared> {
  const { kind, profile, profiles } = settings;
  const root = profiles.project?.root;
  const declarations = new Declarations(root === undefined ? [] : builtSchemas(root), kind);
  const running = profile.document.kind === "remote" ? await runningUses(settings) : { uses: [], modules: [] };
  const schemes = unlessBroken(() => profileFields(profile, profiles.env, ["securitySchemes"]).securitySchemes);
  const keys = [
    ...[...declarations.all, ...running.uses, ...schemeUses(kind, schemes)].map(({ key }) => key),
    ...(root === undefined ? [] : pinNames(root)).map((realm) => realmKey(kind, realm)),
  ];
  const modules = unlessBroken(() => projectModules(root)) ?? [];
  return { declarations, known: new KnownKeys(keys, [...declarations.modules, ...running.modules], modules) };
}

export function projectModules(root: string | undefined): string[] {
  const files = root === undefined ? [] : readModuleFiles(root, new Project(root).file().moduleRoots);
  return files.map(({ content }) => content.module);
}

export function warnIfUnused({ kind }: Settings, known: KnownKeys, key: string, out: Output): void {
  if (!known.isUnused(key)) return;
  const meant = known.suggest(key);
  const advice = meant ? `did you mean ${meant}?` : "if it is new in the code, the next build finds it";
  out.warn(`no module declares the ${nouns[kind]} ${key}; ${advice}`);
}

/** A realm's endpoint has no declaration to be checked against. */
export function endpointProblem(
  { kind }: Settings,
  { declarations, known }: Declared,
  key: string,
  value: unknown,
): string | undefined {
  const isEndpoint = kind === "config" && key.endsWith(realmKey(kind, "")) && !key.includes(".") && known.all.has(key);
  if (!isEndpoint || declarations.all.some(({ decl }) => decl.name === key) || ingressUrl(valueText(value))) return;
  return `${key} must be the URL of that realm's ingress, starting with http:// or https://`;
}

/** These only add to an answer, so a mistake in their files does not stop the command. */
export function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}
