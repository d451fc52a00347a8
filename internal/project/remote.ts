import { rmSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { formatJson } from "./files/json.ts";
import { keyFailure, parseVersioned, table } from "./files/shape.ts";
import { profileFields, type StoredProfile } from "./stored-profile.ts";
import { type Environment, userConfigDir } from "./user-dirs.ts";

const version = 1;
const loginEntries = {
  token: v.string(),
  /** Epoch milliseconds. */
  expiresAt: v.optional(v.number()),
  refresh: v.optional(table({ issuer: v.string(), clientId: v.string(), token: v.string() })),
};
const tokenShape = table({ version: v.literal(version), ...loginEntries });

/** A stored token: a static one, or one from `ftl profile login` with the means to renew it. */
export type Login = Omit<v.InferOutput<typeof tokenShape>, "version">;

/** Where a remote profile's cluster is, and the token for it: `FTL_TOKEN`, or the profile's own. */
export function remoteAccess(profile: StoredProfile, env: Environment): { url: string; token: string | undefined } {
  const url = remoteUrl(profile, env);
  return { url, token: env.FTL_TOKEN || profileFields(profile, env, ["auth"]).auth?.staticToken || undefined };
}

export function remoteUrl(profile: StoredProfile, env: Environment): string {
  const { url = "", allowInsecure = false } = profileFields(profile, env, ["url", "allowInsecure"]);
  const problem = urlProblem(url, allowInsecure);
  if (problem) throw keyFailure(profile.source, ["url"], problem.message, problem.hint);
  return url.replace(/\/+$/, "");
}

export function urlProblem(text: string, allowInsecure: boolean): Failure | undefined {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) return new Failure("a cluster's URL starts with https:// or http://");
  if (url.username || url.password) return new Failure("a cluster's URL is checked in, so it cannot hold a password");
  if (url.protocol === "https:" || allowInsecure || /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return;
  const hint = "use https://, or allow it with --allow-insecure (allowInsecure in profile.json)";
  return new Failure(`${url.origin} would carry tokens and secrets unencrypted`, hint);
}

/** Without a login it forgets the stored one. */
export function storeLogin(profile: StoredProfile, env: Environment, login: Login | undefined): void {
  const file = tokenFile(profile, env);
  if (login === undefined) rmSync(file, { force: true });
  else replaceFile(file, formatJson({ version, ...login }), { secret: true, unlocked: true });
}

export function storedLogin(profile: StoredProfile, env: Environment): Login | undefined {
  const file = tokenFile(profile, env);
  const source = readSource(file, file);
  if (!source) return undefined;
  return parseVersioned(tokenShape, version, source);
}

/** The URL is part of the name, so that a pulled change of it cannot send the token elsewhere. */
export function tokenFile({ realm, name, document }: StoredProfile, env: Environment): string {
  const digest = Bun.CryptoHasher.hash("sha256", JSON.stringify([realm, name, document.url]), "hex");
  return join(userConfigDir(env), "tokens", `${name}-${digest.slice(0, 32)}.json`);
}
