// A key is written as its prefix, then its 32 bytes and their CRC-32 in base64url. Without the checksum, a typo in
// a public key would seal secrets to nobody, and nothing would say so.
const prefixes = { public: "ftl-public-", private: "ftl-private-" } as const;

type KeyKind = keyof typeof prefixes;

export interface KeyPair {
  public: string;
  private: string;
}

function formatKey(kind: KeyKind, bytes: Uint8Array): string {
  const checked = Buffer.alloc(36);
  checked.set(bytes);
  checked.writeUInt32BE(Bun.hash.crc32(bytes), 32);
  return prefixes[kind] + checked.toString("base64url");
}

export function keyBytes(kind: KeyKind, key: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.from(key.slice(prefixes[kind].length), "base64url").subarray(0, 32));
}

export function isKeyOf(kind: KeyKind, text: string): boolean {
  return formatKey(kind, keyBytes(kind, text)) === text;
}

/** The start of a public key, by which a sealed value names its readers. */
export function readerId(publicKey: string): string {
  return publicKey.slice(prefixes.public.length, prefixes.public.length + 12);
}

export async function keyPairOf(privateKey: string): Promise<KeyPair> {
  const basePoint = new Uint8Array(32).fill(9, 0, 1);
  return { public: formatKey("public", await x25519(keyBytes("private", privateKey), basePoint)), private: privateKey };
}

export function newKeyPair(): Promise<KeyPair> {
  return keyPairOf(formatKey("private", crypto.getRandomValues(new Uint8Array(32))));
}

/** The runtime's own: in a fresh process tweetnacl's takes longer than all the rest of `ftl secret get`. */
export async function x25519(scalar: Uint8Array, point: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const pkcs8 = Buffer.concat([Buffer.from("302e020100300506032b656e04220420", "hex"), scalar]);
  const own = await crypto.subtle.importKey("pkcs8", pkcs8, "X25519", false, ["deriveBits"]);
  const other = await crypto.subtle.importKey("raw", point, "X25519", false, []);
  return new Uint8Array(await crypto.subtle.deriveBits({ name: "X25519", public: other }, own, 256));
}
