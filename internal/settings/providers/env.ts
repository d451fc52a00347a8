import { Failure } from "../../base/failure.ts";
import type { Environment } from "../../project/user-dirs.ts";
import { isKey, type SettingKind, splitKey, valueText } from "../setting-key.ts";
import type { Provider } from "./provider.ts";

/** Reads the environment. A process cannot change its parent's, so a change fails, naming the variables. */
export function envProvider(kind: SettingKind, env: Environment): Provider {
  const prefix = `FTL_${kind.toUpperCase()}_`;
  const variableOf = (key: string): string => {
    const { module, name } = splitKey(key);
    const variable = prefix + (module === undefined ? shout(name) : `${shout(module)}__${shout(name)}`);
    // FTL_SECRET_KEY holds the private key, which no module may be given.
    return variable === "FTL_SECRET_KEY" ? "FTL_SECRET__KEY" : variable;
  };
  return {
    async keys(expected = []) {
      const known = Map.groupBy(new Set(expected), variableOf);
      const set = Object.keys(env).filter((variable) => variable.startsWith(prefix) && env[variable] !== undefined);
      const guess = (variable: string): string[] =>
        [likelyKey(variable.slice(prefix.length))].filter((key) => isKey(key) && variableOf(key) === variable);
      return set.flatMap((variable) => known.get(variable) ?? guess(variable)).sort();
    },
    get: async (key) => env[variableOf(key)],
    async update(changes) {
      const steps = [...changes]
        .filter(([key, value]) => env[variableOf(key)] !== (value === undefined ? value : valueText(value)))
        .map(([key, value]) => (value === undefined ? `unset ${variableOf(key)}` : `export ${variableOf(key)}=…`));
      if (steps.length === 0) return;
      const problem = `this profile reads each ${kind} value from the environment, which ftl cannot change`;
      throw new Failure(problem, `in your shell: ${steps.join("; ")}`);
    },
  };
}

function shout(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/[-$]/g, "_")
    .toUpperCase();
}

function likelyKey(shouted: string): string {
  const [, module, name = ""] = /^(?:(.+?)__|_)?(.*)$/.exec(shouted.toLowerCase()) ?? [];
  const camel = name.replace(/(?<=[a-z\d]{2})_([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return module === undefined ? camel : `${module}.${camel}`;
}
