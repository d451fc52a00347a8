import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { join } from "node:path";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";

const shortestKey = 32;
const [nonceBytes, tagBytes] = [12, 16];
const howToMake = "set FTL_CLUSTER_KEY on every node, to the output of: openssl rand -base64 32";

interface ClusterKeyOptions {
  /** The value of `FTL_CLUSTER_KEY`: the key to write with, then any older ones, separated by commas. */
  given: string | undefined;
  /** Where a node that shares its store with no other keeps a key of its own. */
  dataDir: string | undefined;
}

/** A value is in the store, and this node cannot open it. */
export class Unopenable extends Failure {
  /** The id of the key that it needs, if that is why. */
  readonly lacks: string | undefined;

  constructor(message: string, hint: string, lacks?: string) {
    super(message, hint);
    this.lacks = lacks;
  }
}

/** Seals values with AES-256-GCM as `v1.<key id>.<nonce, text and tag in base64>`, bound to their names. */
export class ClusterKey {
  readonly #file: string | undefined;
  readonly #keys: { id: string; bytes: Buffer }[];

  constructor({ given, dataDir }: ClusterKeyOptions) {
    this.#file = dataDir && join(dataDir, "cluster.key");
    const texts = given?.split(",").map((text) => text.trim()) ?? [];
    if (texts.some((text) => text.length < shortestKey)) {
      throw new Failure(`FTL_CLUSTER_KEY has a key of fewer than ${shortestKey} characters`, howToMake);
    }
    const own = this.#file && readSource(this.#file, this.#file)?.text.trim();
    this.#keys = [...texts, ...(own ? [own] : [])].map(derive);
  }

  /** The first is that of the key that it writes with. An id gives nothing of its key away. */
  get ids(): string[] {
    return [...new Set(this.#keys.map(({ id }) => id))];
  }

  seal(name: string, text: string): string {
    const { id, bytes } = this.#keys[0] ?? this.#generate();
    const nonce = randomBytes(nonceBytes);
    const cipher = createCipheriv("aes-256-gcm", bytes, nonce).setAAD(Buffer.from(name));
    const sealed = Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    return `v1.${id}.${sealed.toBase64()}`;
  }

  open(name: string, value: string): string {
    const [version, id, content = ""] = value.split(".");
    if (version !== "v1") throw new Unopenable(`${name} was stored by a newer ftl`, "upgrade this node");
    const key = this.#keys.find((candidate) => candidate.id === id);
    if (!key) {
      const hint = "add that key to FTL_CLUSTER_KEY; a node on SQLite may have kept it in cluster.key";
      throw new Unopenable(`${name} is encrypted under the cluster key ${id}, which this node lacks`, hint, id);
    }
    try {
      const sealed = Buffer.from(content, "base64");
      const decipher = createDecipheriv("aes-256-gcm", key.bytes, sealed.subarray(0, nonceBytes), {
        authTagLength: tagBytes,
      });
      decipher.setAAD(Buffer.from(name)).setAuthTag(sealed.subarray(-tagBytes));
      return Buffer.concat([decipher.update(sealed.subarray(nonceBytes, -tagBytes)), decipher.final()]).toString();
    } catch {
      throw new Unopenable(`${name} was altered in the store, or moved from another name`, "set it again");
    }
  }

  /** Whether `value` is under a key that this node has, but no longer writes with. */
  isUnderOlderKey(value: string): boolean {
    return this.#keys.slice(1).some(({ id }) => value.startsWith(`v1.${id}.`) && id !== this.#keys[0]?.id);
  }

  #generate(): { id: string; bytes: Buffer } {
    if (!this.#file) throw new Failure("the cluster has no key to encrypt its config and secrets with", howToMake);
    const text = randomBytes(32).toBase64();
    replaceFile(this.#file, `${text}\n`, { secret: true, unlocked: true });
    const key = derive(text);
    this.#keys.push(key);
    return key;
  }
}

function derive(text: string): { id: string; bytes: Buffer } {
  const expand = (purpose: string, length: number): Buffer =>
    Buffer.from(hkdfSync("sha256", text, "ftl", purpose, length));
  return { id: expand("key id", 4).toHex(), bytes: expand("settings", 32) };
}
