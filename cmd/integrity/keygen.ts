import { existsSync } from "node:fs";
import { Failure } from "../../internal/base/failure.ts";
import { createFile } from "../../internal/base/write-file.ts";
import { algorithms, generateKey } from "../../internal/integrity/keys.ts";
import { keepOutOfGit } from "../../internal/project/git-ignore.ts";
import { command } from "../command.ts";
import { readHidden } from "../hidden-input.ts";

export default command({
  description: "Make a key pair for signing builds",
  examples: ["ftl integrity keygen ~/keys/ci", "ftl integrity keygen ci --algorithm ed25519 --passphrase"],
  args: {
    name: { type: "positional", description: "Path of the two files, without .key and .pub" },
    algorithm: {
      type: "string",
      value: algorithms.join("|"),
      choices: algorithms,
      default: "ecdsa-p256-sha256",
      description: "Kind of key",
    },
    passphrase: {
      type: "boolean",
      description: "Encrypt the private key, with FTL_INTEGRITY_PASSPHRASE or one that is asked for",
    },
  },
  async run({ args, out }) {
    const [privateKey, publicKey] = [`${args.name}.key`, `${args.name}.pub`];
    const taken = [privateKey, publicKey].find((path) => existsSync(path));
    if (taken)
      throw new Failure(`${taken} already exists`, "choose another name: a key that is replaced cannot be got back");
    const passphrase = args.passphrase
      ? process.env.FTL_INTEGRITY_PASSPHRASE || (await readHidden("the passphrase", out))
      : undefined;
    const { id, privatePem, publicPem } = generateKey(args.algorithm, passphrase);
    const ignoredIn = keepOutOfGit(privateKey);
    if (!createFile(privateKey, privatePem, 0o600) || !createFile(publicKey, publicPem)) {
      throw new Failure(`another command has just made the key ${args.name}`);
    }
    out.done(`Wrote the key ${id}: keep ${privateKey} secret, and give ${publicKey} to the nodes`, {
      id,
      algorithm: args.algorithm,
      privateKey,
      publicKey,
    });
    if (ignoredIn) out.note(`Added ${privateKey} to ${ignoredIn}`);
  },
});
