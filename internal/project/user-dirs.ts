import { join } from "node:path";

export type Environment = Record<string, string | undefined>;

/** Holds keys, tokens and global profiles. */
export function userConfigDir(env: Environment): string {
  return join(env.XDG_CONFIG_HOME || join(home(env), ".config"), "ftl");
}

export function userCacheDir(env: Environment): string {
  const usual = process.platform === "darwin" ? "Library/Caches" : ".cache";
  return join(env.XDG_CACHE_HOME || join(home(env), usual), "ftl");
}

function home(env: Environment): string {
  return env.HOME || process.getBuiltinModule("node:os").homedir();
}
