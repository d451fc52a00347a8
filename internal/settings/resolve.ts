import { Codecs } from "../../schema/codec/codecs.ts";
import { declsOf, type Module } from "../../schema/model.ts";
import type { TypeIndex } from "../../schema/type-index.ts";
import { Failure } from "../base/failure.ts";
import type { SettingValues } from "../sdk/host.ts";
import { lookupOrder, type SettingKind, setCommand } from "./setting-key.ts";
import { typedJson } from "./typed-value.ts";

/** By `[module.]name`: text, JSON, or the `Failure` that says why a value that is set cannot be read. */
export interface StoredSettings {
  config: Map<string, unknown>;
  secrets: Map<string, unknown>;
}

/** The values of what `module` declares, and nothing else. One that is missing or wrong is left out, as a problem. */
export function resolveValues(
  module: Module,
  manifestConfig: Record<string, unknown>,
  stored: StoredSettings,
  index: TypeIndex,
): { values: SettingValues; problems: string[] } {
  const codecs = new Codecs(index);
  const problems: string[] = [];
  const resolve = (kind: SettingKind, held: Map<string, unknown>, fallback: Map<string, unknown>) => {
    const texts = new Map<string, string>();
    for (const decl of declsOf(module, kind)) {
      const key = `${module.name}.${decl.name}`;
      const found = lookupOrder(key).find((candidate) => held.has(candidate));
      const value = found === undefined ? fallback.get(decl.name) : held.get(found);
      const advice = `set it with: ${setCommand(kind, key)}`;
      try {
        if (value instanceof Failure) throw value;
        if (value !== undefined) texts.set(decl.name, typedJson(value, decl, found ?? key, codecs));
        else if (!decl.hasDefault && !index.unwrapOptional(decl.type).nothing) {
          throw new Failure(`the ${kind} ${key} has no value`);
        }
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        const origin = found === undefined && value !== undefined ? " (from ftl.toml or a template)" : "";
        problems.push(`${error.message}${origin}; ${error.hint ?? advice}`);
      }
    }
    return Object.fromEntries(texts);
  };
  const config = resolve("config", stored.config, new Map(Object.entries(manifestConfig)));
  return { values: { config, secrets: resolve("secret", stored.secrets, new Map()) }, problems };
}
