import { join } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { readSource } from "../../internal/base/text-file.ts";
import { buildFolder } from "../../internal/build/built-module.ts";
import { Profiles } from "../../internal/project/profiles.ts";
import type { Args, Context } from "../command.ts";
import { UsageError } from "../flags.ts";

export const signingArgs = {
  integrityKey: {
    type: "string",
    value: "FILE",
    env: "FTL_INTEGRITY_PRIVATE_KEY_PATH",
    description: "Sign with this private key",
  },
  integritySecret: {
    type: "string",
    value: "NAME",
    env: "FTL_INTEGRITY_PRIVATE_KEY_SECRET",
    description: "Sign with the key in this secret, or at this op:// reference",
  },
} as const satisfies Args;

/** Signs the built modules, if the flags name a key. */
export async function signModules(context: Context<typeof signingArgs>, modules: string[]): Promise<void> {
  const { integrityKey: path, integritySecret: secret } = context.args;
  const origin = path ?? secret;
  if (origin === undefined) return;
  if (path !== undefined && secret !== undefined)
    throw new UsageError("the signing key is given both as a file and as a secret");
  const { isEncrypted, parsePrivateKey } = await import("../../internal/integrity/keys.ts");
  const { signFolder } = await import("../../internal/integrity/signed-folder.ts");
  const pem = path === undefined ? await keyInSecret(context, origin) : readSource(path, path)?.text;
  if (pem === undefined) throw new Failure(`the signing key ${origin} does not exist`);
  const key = parsePrivateKey(pem, origin, isEncrypted(pem) ? await passphraseFor(origin, context) : undefined);
  const { root } = await context.project();
  for (const module of modules) signFolder(join(buildFolder(root), module), key);
}

async function passphraseFor(origin: string, { out }: Pick<Context, "out">): Promise<string> {
  if (process.env.FTL_INTEGRITY_PASSPHRASE) return process.env.FTL_INTEGRITY_PASSPHRASE;
  if (!out.interactive) throw new Failure(`the signing key ${origin} has a passphrase`, "set FTL_INTEGRITY_PASSPHRASE");
  return (await import("../hidden-input.ts")).readHidden(`the passphrase of ${origin}`, out);
}

async function keyInSecret({ project }: Pick<Context, "project">, name: string): Promise<string | undefined> {
  if (name.startsWith("op://")) {
    return (await import("../../internal/settings/providers/one-password.ts")).readReference(name, process.env);
  }
  const opened = await project();
  // A cluster that held the signing key could sign for whoever broke into it.
  const active = opened.storedProfile();
  const profile =
    active.document.kind === "remote"
      ? new Profiles(opened.profiles.project, process.env, { localProfile: true }).active()
      : active;
  const { providerFor } = await import("../../internal/settings/providers/for-profile.ts");
  const value = await (await providerFor(profile, "secret", process.env)).get(name);
  return value === undefined ? undefined : String(value);
}
