import { readFileSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeSource, encodingOf } from "../base/text-file.ts";

/**
 * Changes a file that people edit, and keeps its encoding, byte-order mark, mode and links.
 * `edit` gets the text without the mark, with its own line ends.
 */
export function editFile(path: string, label: string, edit: (text: string) => string): void {
  const real = realpathSync(path);
  const bytes = readFileSync(real);
  // It refuses bytes that decoding would change.
  decodeSource(bytes, label);
  const encoding = encodingOf(bytes);
  const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const text = whole.replace(/^\ufeff+/, "");
  const edited = Buffer.from(
    whole.slice(0, whole.length - text.length) + edit(text),
    encoding === "utf-8" ? "utf8" : "utf16le",
  );
  const temporary = join(dirname(real), `.${basename(real)}.${process.pid}.tmp`);
  writeFileSync(temporary, encoding === "utf-16be" ? edited.swap16() : edited, {
    mode: statSync(real).mode,
    flush: true,
  });
  renameSync(temporary, real);
}
