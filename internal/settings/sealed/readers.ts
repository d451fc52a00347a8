import { didYouMean } from "../../../schema/suggest.ts";
import { Failure } from "../../base/failure.ts";
import type { InlineSecrets } from "../providers/inline-secrets.ts";
import { parseSealed, seal } from "./box.ts";
import { readKeyring } from "./keyring.ts";
import { isKeyOf, type KeyPair, readerId } from "./keys.ts";

export interface Resealed {
  resealed: string[];
  /** Secrets that are still sealed to other readers than the profile's, because the user cannot open them. */
  left: string[];
}

type Readers = Map<string, string>;

/** The secrets sealed to other readers than the profile's, as a merge leaves those set on another branch. */
export function outOfStep(secrets: InlineSecrets, readers: Readers = secrets.readers()): string[] {
  const ids = [...readers.keys()].map(readerId);
  return secrets.file.keys().filter((key) => {
    const boxes = parseSealed(secrets.file.get(key))?.boxes;
    return boxes?.size !== ids.length || !ids.every((id) => boxes.has(id));
  });
}

export async function addReader(secrets: InlineSecrets, publicKey: string, name?: string): Promise<Resealed> {
  if (!isKeyOf("public", publicKey)) {
    const what = isKeyOf("private", publicKey) ? "a private key, which must stay private" : "not a public key";
    throw new Failure(`that is ${what}`, "the new reader gets their public key from ftl secret key show");
  }
  return changeReaders(secrets, (readers) => {
    readers.set(publicKey, name ?? readers.get(publicKey) ?? readerId(publicKey));
  });
}

/** `reader` is a public key or a name. */
export function removeReader(secrets: InlineSecrets, reader: string): Promise<Resealed> {
  return changeReaders(secrets, (readers) => void readers.delete(removableKey(secrets, readers, reader)));
}

/** Whether `reader` is the only one of the user's keys among the readers. */
export async function isOwnLastKey(secrets: InlineSecrets, reader: string): Promise<boolean> {
  const readers = secrets.readers();
  const key = removableKey(secrets, readers, reader);
  const own = (await readKeyring(secrets.env)).filter((pair) => readers.has(pair.public));
  return own.length > 0 && own.every((pair) => pair.public === key);
}

function removableKey({ place }: InlineSecrets, readers: Readers, reader: string): string {
  const [match, other] = [...readers].filter((entry) => entry.includes(reader));
  if (!match) {
    const hint = didYouMean(reader, readers.values()) ?? "ftl secret key list shows the readers";
    throw new Failure(`the profile ${place.name} has no such reader`, hint);
  }
  if (other) throw new Failure(`several readers are called ${reader}`, "give the public key, from ftl secret key list");
  if (readers.size === 1) throw new Failure("the last reader cannot be removed", "add another first");
  return match[0];
}

/** Puts `next` in the place of the user's other keys. */
export async function replaceOwnKey(secrets: InlineSecrets, next: KeyPair): Promise<Resealed> {
  const keyring = await readKeyring(secrets.env);
  return changeReaders(secrets, (readers) => {
    for (const [key, name] of [...readers].filter(([key]) => keyring.some((pair) => pair.public === key))) {
      readers.delete(key);
      readers.set(next.public, name);
    }
  });
}

/** Edits the readers, and in the same write seals again each secret that is then out of step with them. */
export async function changeReaders(secrets: InlineSecrets, edit: (readers: Readers) => void): Promise<Resealed> {
  const values = new Map<string, string>();
  const left = new Map<string, unknown>();
  await secrets.file.change(async () => {
    const readers = await secrets.readersOrOwner();
    edit(readers);
    const stale = outOfStep(secrets, readers);
    for (const key of stale) {
      const value = await secrets.get(key).catch((error: unknown) => void left.set(key, error));
      if (value !== undefined) values.set(key, await seal(key, value, [...readers.keys()]));
    }
    if (left.size > 0 && values.size === 0) throw [...left.values()][0];
    const dropped = [...secrets.readers().keys()].map((key) => [key, undefined] as const);
    return { readers: new Map<string, unknown>([...dropped, ...readers]), values };
  });
  return { resealed: [...values.keys()], left: [...left.keys()] };
}
