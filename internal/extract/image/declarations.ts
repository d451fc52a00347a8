import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { digestOf } from "../../artefact/manifest.ts";
import { assetDir } from "../../base/assets.ts";
import { platformStamp, platformTypes } from "../platform-types.ts";
import type { Image } from "./format.ts";
import { readImage } from "./read.ts";
import { writeImage } from "./write.ts";

// Parsing and binding the declarations of JavaScript, Bun and Node would be two thirds of a small build, and the checker
// looks at few of them. So that is done when the binary is made, and a build takes from the result what it touches.

declare module "typescript" {
  /** Not in the compiler's public types. image.test.ts shows whether a new version still goes by them. */
  function bindSourceFile(file: SourceFile, options: CompilerOptions): void;
  const objectAllocator: Record<`get${(typeof classes)[number]}Constructor`, () => { prototype: object }>;
}

const classes = ["Node", "Token", "Identifier", "PrivateIdentifier", "SourceFile", "Symbol"] as const;
export const wordsFile = "image.bin";
export const tablesFile = "image.json";

/** Binds `files`, which are of no use afterwards, and records them without their text. */
export function imageOf(files: readonly ts.SourceFile[], options: ts.CompilerOptions): Image {
  for (const file of files) {
    ts.bindSourceFile(file, options);
    // The function serves only to parse an edit of the file.
    Object.assign(file, { text: "", setExternalModuleIndicator: undefined });
  }
  // Ids come from counters of the process, so the one that reads the image must give out its own.
  return writeImage(new Map(files.map((file) => [file.fileName, file])), prototypes(), "id");
}

/** By path. */
export function filesIn(image: Image): Map<string, ts.SourceFile> {
  return readImage(image, prototypes()) as Map<string, ts.SourceFile>;
}

/** None when the program runs from source that no binary has been made of. */
export function savedDeclarations(): Map<string, ts.SourceFile> {
  const folder = imageFolder();
  if (!existsSync(join(folder, wordsFile))) return new Map();
  const { buffer, byteOffset, length } = readFileSync(join(folder, wordsFile));
  const words = new Uint32Array(buffer, byteOffset, length / Uint32Array.BYTES_PER_ELEMENT);
  return filesIn({ words, ...JSON.parse(readFileSync(join(folder, tablesFile), "utf8")) });
}

/** In a checkout it is a cache, named for all that goes into an image. */
export function imageFolder(): string {
  if (Bun.isStandaloneExecutable) return assetDir("typescript-lib");
  const makers = [...readdirSync(import.meta.dir).sort(), "../platform.ts", "../tsconfig.ts", "../default-options.ts"];
  const code = makers.map((name) => readFileSync(join(import.meta.dir, name), "utf8"));
  const stamp = digestOf([ts.version, platformStamp(platformTypes()), ...code].join());
  return join(import.meta.dir, "../../../.ftl/cache/declarations", stamp);
}

function prototypes(): object[] {
  return [Object.prototype, ...classes.map((name) => ts.objectAllocator[`get${name}Constructor`]().prototype)];
}
