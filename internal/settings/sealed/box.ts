import nacl from "tweetnacl";
import { type KeyPair, keyBytes, newKeyPair, readerId, x25519 } from "./keys.ts";

// A sealed value is one line, `nacl1:SENDER:ID.BOX,ID.BOX:CONTENT`, in base64url. CONTENT is a NaCl secretbox of
// the name, a line feed and the value, under a random key; each BOX is a NaCl box of that key, from a one-time
// SENDER to the reader ID. No key is used twice, so every nonce is zero.
const pattern = /^nacl1:([\w-]{43}):((?:[\w-]{12}\.[\w-]{64},?)+):([\w-]+)$/;

interface Sealed {
  sender: string;
  /** By reader id. */
  boxes: Map<string, string>;
  content: string;
}

export async function seal(name: string, value: string, readers: string[]): Promise<string> {
  const sender = await newKeyPair();
  const contentKey = crypto.getRandomValues(new Uint8Array(nacl.secretbox.keyLength));
  const boxes = readers.map(async (reader) => {
    const key = await boxKey(keyBytes("private", sender.private), keyBytes("public", reader));
    return `${readerId(reader)}.${encode(nacl.secretbox(contentKey, zeroNonce(), key))}`;
  });
  const content = nacl.secretbox(new TextEncoder().encode(`${name}\n${value}`), zeroNonce(), contentKey);
  return ["nacl1", encode(keyBytes("public", sender.public)), await Promise.all(boxes), encode(content)].join(":");
}

export function parseSealed(text: unknown): Sealed | undefined {
  const [, sender, boxes, content] = (typeof text === "string" && pattern.exec(text)) || [];
  if (!sender || !boxes || !content) return undefined;
  return { sender, boxes: new Map(boxes.split(",").map((box) => [box.slice(0, 12), box.slice(13)])), content };
}

/** Gives nothing if the value was changed after it was sealed. */
export async function unseal(sealed: Sealed, reader: KeyPair): Promise<{ name: string; value: string } | undefined> {
  const key = await boxKey(keyBytes("private", reader.private), decode(sealed.sender)).catch(() => undefined);
  const box = decode(sealed.boxes.get(readerId(reader.public)) ?? "");
  const contentKey = key && nacl.secretbox.open(box, zeroNonce(), key);
  const content = contentKey && nacl.secretbox.open(decode(sealed.content), zeroNonce(), contentKey);
  if (!content) return undefined;
  const text = new TextDecoder().decode(content);
  const end = text.indexOf("\n");
  return { name: text.slice(0, end), value: text.slice(end + 1) };
}

interface Lowlevel {
  crypto_core_hsalsa20(out: Uint8Array, input: Uint8Array, key: Uint8Array, constant: Uint8Array): void;
}

/** `nacl.box.before`, on the faster X25519. */
async function boxKey(own: Uint8Array, other: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const { lowlevel } = nacl as typeof nacl & { lowlevel: Lowlevel };
  const key = new Uint8Array(32);
  const sigma = new TextEncoder().encode("expand 32-byte k");
  lowlevel.crypto_core_hsalsa20(key, new Uint8Array(16), await x25519(own, other), sigma);
  return key;
}

function zeroNonce(): Uint8Array {
  return new Uint8Array(nacl.secretbox.nonceLength);
}

function encode(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64url");
}

function decode(text: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.from(text, "base64url"));
}
