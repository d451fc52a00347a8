import { keyFailure } from "../../project/files/shape.ts";
import type { ProfilePlace } from "../../project/stored-profile.ts";
import type { Environment } from "../../project/user-dirs.ts";
import { parseSealed, seal, unseal } from "../sealed/box.ts";
import { ownKey, readKeyring } from "../sealed/keyring.ts";
import { isKeyOf, type KeyPair, readerId } from "../sealed/keys.ts";
import { setCommand, valueText } from "../setting-key.ts";
import type { Provider } from "./provider.ts";
import { ValueFile } from "./value-file.ts";

export const ownValuesAdvice = "or keep values of your own in a new profile: ftl profile new NAME --local";

/** Secrets in `secrets.json`, each sealed on its own to the profile's readers. Only reading one takes a key. */
export class InlineSecrets implements Provider {
  readonly file: ValueFile;

  constructor(
    readonly place: ProfilePlace,
    readonly env: Environment,
  ) {
    this.file = new ValueFile(place, "secrets.json");
  }

  async keys(): Promise<string[]> {
    return this.file.keys();
  }

  async get(key: string): Promise<string | undefined> {
    const stored = this.file.get(key);
    if (stored === undefined) return undefined;
    const fail = (problem: string, hint: string) => keyFailure(this.file.read().source, ["values", key], problem, hint);
    const again = `set it again with ${setCommand("secret", key)}`;
    const sealed = parseSealed(stored);
    if (!sealed) throw fail("this is not a sealed value", again);
    const keyring = await readKeyring(this.env);
    const reader = keyring.find((pair) => sealed.boxes.has(readerId(pair.public)));
    if (!reader) throw fail(...this.#whyLockedOut(keyring));
    const opened = await unseal(sealed, reader);
    if (!opened) throw fail("the sealed value is damaged", `restore it from git, or ${again}`);
    if (opened.name !== key) throw fail(`this value was sealed as ${opened.name}, and cannot be moved`, again);
    return opened.value;
  }

  update(changes: Map<string, unknown>): Promise<void> {
    return this.file.change(async () => {
      const readers = await this.readersOrOwner();
      const values = new Map<string, string | undefined>();
      for (const [key, value] of changes) {
        values.set(key, value === undefined ? value : await seal(key, valueText(value), [...readers.keys()]));
      }
      return { readers, values };
    });
  }

  /** Their names, by public key. */
  readers(): Map<string, string> {
    const { readers = {}, source } = this.file.read();
    const bad = Object.keys(readers).find((key) => !isKeyOf("public", key));
    if (bad === undefined) return new Map(Object.entries(readers).map(([key, name]) => [key, String(name)]));
    const failure = keyFailure(
      source,
      ["readers", bad],
      "this is not a public key",
      "copy it from ftl secret key show",
    );
    failure.message = failure.message.replace(/ftl-private-[\w-]+/, "ftl-private-…");
    throw failure;
  }

  /** The secrets that the user has no key for. */
  async locked(): Promise<string[]> {
    const ids = (await readKeyring(this.env)).map((pair) => readerId(pair.public));
    return this.file.keys().filter((key) => {
      const sealed = parseSealed(this.file.get(key));
      return sealed && !ids.some((id) => sealed.boxes.has(id));
    });
  }

  /** The values that were pasted into the file, or cut short there. */
  unsealed(): string[] {
    return this.file.keys().filter((key) => !parseSealed(this.file.get(key)));
  }

  /** Whoever first writes to a profile becomes its first reader. */
  async readersOrOwner(): Promise<Map<string, string>> {
    const readers = this.readers();
    if (readers.size === 0) readers.set((await ownKey(this.env)).public, this.env.USER || "owner");
    return readers;
  }

  #whyLockedOut(keyring: KeyPair[]): [problem: string, hint: string] {
    const readers = this.readers();
    const profile = `--profile ${this.place.name}`;
    if (keyring.some((pair) => readers.has(pair.public))) {
      return [
        "this was sealed before your key was added",
        `ask an earlier reader to run ftl secret key reseal ${profile}`,
      ];
    }
    const ask = (key: string) =>
      `ask a reader (${[...readers.values()].join(", ")}) to run ftl secret key add ${key} ${profile}\n  ${ownValuesAdvice}`;
    const [own] = keyring;
    if (!own)
      return ["you have no key to open this", `set FTL_SECRET_KEY, or run ftl secret key show and ${ask("KEY")}`];
    const whose = this.env.FTL_SECRET_KEY ? "the key in FTL_SECRET_KEY" : "your key";
    return [`this is not sealed to ${whose}`, ask(own.public)];
  }
}
