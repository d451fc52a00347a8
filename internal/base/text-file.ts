import { readFileSync } from "node:fs";
import { Failure, messageOf, systemCode } from "./failure.ts";

/** The text of a file that people edit. `label` is what errors call it. */
export interface Source {
  label: string;
  text: string;
}

/** Reads a file as `decodeSource` does, or gives nothing if it does not exist. */
export function readSource(path: string, label: string): Source | undefined {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if (systemCode(error) === "ENOENT") return undefined;
    throw new Failure(`${label} cannot be read: ${messageOf(error)}`);
  }
  return decodeSource(bytes, label);
}

/** The same text whether it was saved as UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
export function decodeSource(bytes: Uint8Array, label: string): Source {
  // `includes` spares a large file two slow passes, which is a good part of `ftl secret get`.
  const text = decodeText(bytes, label);
  const source = { label, text: text.includes("\r") ? text.replace(/\r{1,2}\n|\r/g, "\n") : text };
  const marker = (text.includes("<") || text.includes(">")) && /^(<{7}|>{7})( |$)/m.exec(source.text);
  if (marker) {
    const place = placeOf(source, marker.index);
    throw new Failure(`${place}: the file holds merge-conflict markers`, "resolve the conflict, and remove them");
  }
  return source;
}

/** `file:line` for an offset in the text. */
export function placeOf({ label, text }: Source, offset: number): string {
  return `${label}:${text.slice(0, offset).split("\n").length}`;
}

export function decodeText(bytes: Uint8Array, label: string): string {
  const encoding = encodingOf(bytes);
  const hint = "save the file as UTF-8";
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const place = placeOf({ label, text: lossy }, lossy.indexOf("\ufffd"));
    throw new Failure(`${place}: this line is not ${encoding.toUpperCase()} text`, hint);
  }
  if (text.includes("\0")) throw new Failure(`${label} is not UTF-8 or UTF-16 text`, hint);
  return text.startsWith("\ufeff") ? text.slice(1) : text;
}

/** Without a mark, UTF-16 shows in the zero byte of the first character, which is ASCII in all our formats. */
export function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** A hint for a line that a parser refused, if it holds a space that only looks like one. */
export function oddSpaceHint({ text }: Source, line: number): string | undefined {
  const lines = text.split("\n").slice(Math.max(0, line - 2), line);
  const odd = lines.some((candidate) => /[\u00a0\u2000-\u200b\u202f\u3000]/.test(candidate));
  return odd ? "this line or the one before holds a non-breaking or other special space; type a plain one" : undefined;
}
