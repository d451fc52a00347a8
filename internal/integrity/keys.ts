import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";

export const algorithms = ["ecdsa-p256-sha256", "ed25519"] as const;
export type Algorithm = (typeof algorithms)[number];

export interface Key {
  /** The first 16 hex digits of the SHA-256 of the public key, as DER. */
  id: string;
  algorithm: Algorithm;
  object: KeyObject;
}

/** PKCS #8 and SPKI, as PEM. */
export function generateKey(
  algorithm: Algorithm,
  passphrase?: string,
): { id: string; privatePem: string; publicPem: string } {
  const { privateKey, publicKey } =
    algorithm === "ed25519" ? generateKeyPairSync("ed25519") : generateKeyPairSync("ec", { namedCurve: "P-256" });
  const protection = passphrase === undefined ? {} : { cipher: "aes-256-cbc", passphrase };
  return {
    id: idOf(publicKey),
    privatePem: String(privateKey.export({ type: "pkcs8", format: "pem", ...protection })),
    publicPem: String(publicKey.export({ type: "spki", format: "pem" })),
  };
}

export function isEncrypted(pem: string): boolean {
  return pem.includes("ENCRYPTED");
}

/** `origin` says where the text came from, in errors. */
export function parsePrivateKey(pem: string, origin: string, passphrase?: string): Key {
  let object: KeyObject;
  try {
    object = createPrivateKey({ key: pem, passphrase });
  } catch {
    throw new Failure(
      isEncrypted(pem) ? `the passphrase does not open ${origin}` : `${origin} is not a private key in PEM`,
    );
  }
  return { id: idOf(createPublicKey(object)), algorithm: algorithmOf(object, origin), object };
}

/** Every key in the files. One file may hold several. */
export function readPublicKeys(paths: string[]): Key[] {
  return paths.flatMap((path) => {
    const source = readSource(path, path);
    if (!source) throw new Failure(`the public key ${path} does not exist`);
    const blocks = source.text.match(/-----BEGIN PUBLIC KEY-----[^-]+-----END PUBLIC KEY-----/g);
    if (!blocks)
      throw new Failure(`${path} holds no public key in PEM`, "name the .pub file from ftl integrity keygen");
    return blocks.map((pem) => publicKey(pem, path));
  });
}

function publicKey(pem: string, path: string): Key {
  let object: KeyObject;
  try {
    object = createPublicKey(pem.replace(/\s*\n\s*/g, "\n"));
  } catch {
    throw new Failure(`${path} holds a damaged public key`);
  }
  return { id: idOf(object), algorithm: algorithmOf(object, path), object };
}

function idOf(key: KeyObject): string {
  return Bun.CryptoHasher.hash("sha256", key.export({ type: "spki", format: "der" }), "hex").slice(0, 16);
}

function algorithmOf(key: KeyObject, origin: string): Algorithm {
  if (key.asymmetricKeyType === "ed25519") return "ed25519";
  if (key.asymmetricKeyDetails?.namedCurve === "prime256v1") return "ecdsa-p256-sha256";
  throw new Failure(
    `${origin} is an ${key.asymmetricKeyType} key of a kind that FTL does not use`,
    "use P-256 or Ed25519",
  );
}
