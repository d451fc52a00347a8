import { sign, verify } from "node:crypto";
import type { Algorithm, Key } from "./keys.ts";

export const signatureSuffix = ".sig";

/** The content of a `.sig` file. The signature is over the signed file's bytes as they are, so OpenSSL can check it. */
interface Signature {
  version: 1;
  algorithm: Algorithm;
  keyId: string;
  /** Base64. DER for ECDSA. */
  signature: string;
}

export function signatureOf(bytes: Uint8Array, key: Key): string {
  const signature = sign(hashOf(key), bytes, key.object).toBase64();
  const content: Signature = { version: 1, algorithm: key.algorithm, keyId: key.id, signature };
  return `${JSON.stringify(content, null, 2)}\n`;
}

/** Why `text` does not show that one of `keys` signed `bytes`, as the end of a sentence about the file. */
export function signatureProblem(bytes: Uint8Array, text: string | undefined, keys: Key[]): string | undefined {
  if (text === undefined) return "is not signed";
  const parsed = parseSignature(text);
  if (!parsed) return "has a malformed signature";
  const key = keys.find(({ id }) => id === parsed.keyId);
  if (!key) return `is signed by the key ${parsed.keyId}, which is not trusted`;
  const valid =
    parsed.algorithm === key.algorithm &&
    verify(hashOf(key), bytes, key.object, Buffer.from(parsed.signature, "base64"));
  return valid ? undefined : "does not match its signature";
}

/** As `signatureProblem`, where one good signature among several is enough. */
export function unsignedProblem(bytes: Uint8Array, texts: string[], keys: Key[]): string | undefined {
  const problems = texts.map((text) => signatureProblem(bytes, text, keys));
  return problems.includes(undefined) ? undefined : (problems.at(-1) ?? "is not signed");
}

export function parseSignature(text: string): Signature | undefined {
  try {
    const { version, algorithm, keyId, signature } = JSON.parse(text);
    const wellFormed = version === 1 && typeof signature === "string" && /^[\da-f]{16}$/.test(keyId);
    return wellFormed ? { version, algorithm, keyId, signature } : undefined;
  } catch {
    return undefined;
  }
}

function hashOf({ algorithm }: Key): string | null {
  return algorithm === "ed25519" ? null : "sha256";
}
