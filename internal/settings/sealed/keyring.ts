import { join } from "node:path";
import * as v from "valibot";
import { Failure } from "../../base/failure.ts";
import { readSource } from "../../base/text-file.ts";
import { replaceFile } from "../../base/write-file.ts";
import { formatJson, parseJson } from "../../project/files/json.ts";
import { withLock } from "../../project/files/lock.ts";
import { checkVersion } from "../../project/files/shape.ts";
import { type Environment, userConfigDir } from "../../project/user-dirs.ts";
import { isKeyOf, type KeyPair, keyPairOf, newKeyPair } from "./keys.ts";

const version = 1;
const key = (kind: keyof KeyPair) =>
  v.pipe(
    v.string(),
    v.check((text) => isKeyOf(kind, text)),
  );
const shape = v.object({ keys: v.array(v.object({ public: key("public"), private: key("private") })) });

export function keyringFile(env: Environment): string {
  return join(userConfigDir(env), "secret-keys.json");
}

/** The user's keys, the newest first. Older ones stay, for other projects and for older commits. */
export async function readKeyring(env: Environment): Promise<KeyPair[]> {
  if (env.FTL_SECRET_KEY) {
    const keys = env.FTL_SECRET_KEY.trim().split(/[\s,]+/);
    if (keys.every((text) => isKeyOf("private", text))) return Promise.all(keys.map(keyPairOf));
    throw new Failure("FTL_SECRET_KEY does not hold a private key", "set it to what ftl secret key export prints");
  }
  const file = keyringFile(env);
  const source = readSource(file, file);
  if (!source) return [];
  const document = parseJson(source);
  checkVersion(document, version, source);
  // Not `checkShape`, whose errors quote the value.
  if (v.is(shape, document)) return document.keys;
  throw new Failure(`${file} holds a damaged key`, "restore the file, or move it away and have a new key added");
}

/** The user's newest key, which is made on first use. */
export async function ownKey(env: Environment): Promise<KeyPair> {
  return (await readKeyring(env))[0] ?? addKey(env, (keys) => keys[0]);
}

/** Makes a new key the user's newest. */
export function renewKey(env: Environment): Promise<KeyPair> {
  if (!env.FTL_SECRET_KEY) return addKey(env, () => undefined);
  const hint = "make another with ftl secret key add --generate, and remove this one with ftl secret key remove";
  throw new Failure("the key comes from FTL_SECRET_KEY, which ftl cannot change", hint);
}

function addKey(env: Environment, existing: (keys: KeyPair[]) => KeyPair | undefined): Promise<KeyPair> {
  return withLock(join(userConfigDir(env), "secret-keys.lock"), async () => {
    const keys = await readKeyring(env);
    const found = existing(keys);
    if (found) return found;
    const made = await newKeyPair();
    replaceFile(keyringFile(env), formatJson({ version, keys: [made, ...keys] }), { secret: true });
    return made;
  });
}
