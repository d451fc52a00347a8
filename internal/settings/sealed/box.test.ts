import { expect, test } from "bun:test";
import nacl from "tweetnacl";
import { parseSealed, seal, unseal } from "./box.ts";
import { isKeyOf, keyBytes, newKeyPair, readerId } from "./keys.ts";

test("a sealed value opens with plain NaCl, for each reader", async () => {
  const readers = [await newKeyPair(), await newKeyPair()];
  const publicKeys = readers.map((pair) => pair.public);
  const { sender, boxes, content } = parseSealed(await seal("orders.key", "two\nlines", publicKeys));
  const bytes = (text) => Buffer.from(text, "base64url");
  const nonce = new Uint8Array(24);
  for (const reader of readers) {
    const box = bytes(boxes.get(readerId(reader.public)));
    const key = nacl.box.open(box, nonce, bytes(sender), keyBytes("private", reader.private));
    expect(Buffer.from(nacl.secretbox.open(bytes(content), nonce, key)).toString()).toBe("orders.key\ntwo\nlines");
  }
});

test("a value sealed by the first release still opens", async () => {
  const reader = {
    public: "ftl-public-pOCSkrZRwni5dyxWn1-puxPZBrRqtoyd-dwrRAn4ogmB8UGG",
    private: "ftl-private-AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQFiMZ_M",
  };
  const sealed =
    "nacl1:anyAIyoMh-A9FLSMmZhxlajxuTzAnZPXKXaFUKIVE18:pOCSkrZRwni5.oukVbHSI299FJ4JGGSbmX3Vx2-fIHhxBA-iZ84k5UGJBMBRnaJoIoaBrKfD8bg4N:myFN3VD2MbSpkxXseDQkY0vitEMR2Lo97uASbNmm";
  expect(await unseal(parseSealed(sealed), reader)).toEqual({ name: "apiKey", value: "example" });
});

test("a key with one wrong character is not a key", async () => {
  const { public: key } = await newKeyPair();
  expect(isKeyOf("public", key)).toBe(true);
  for (let at = 0; at < key.length; at++) {
    expect(isKeyOf("public", key.slice(0, at) + (key[at] === "A" ? "B" : "A") + key.slice(at + 1))).toBe(false);
  }
});
