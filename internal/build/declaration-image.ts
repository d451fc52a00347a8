import { cpSync, existsSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCode } from "../base/failure.ts";
import { Compiler } from "../extract/compiler.ts";
import { imageFolder, imageOf, tablesFile, wordsFile } from "../extract/image/declarations.ts";
import { platformRoot, sdkFolder } from "../extract/platform-types.ts";
import { Snapshot } from "../extract/snapshot.ts";
import { replaceFolder, sweep } from "./atomic.ts";

/** For the binary's build: puts in `target` an image of the declarations that every module is checked against. */
export function stageDeclarationImage(target: string): void {
  const cache = imageFolder();
  if (existsSync(cache)) {
    cpSync(cache, target, { recursive: true });
    return;
  }
  const files = imageFiles();
  for (const [name, content] of files) writeFileSync(join(target, name), content);
  try {
    sweep(dirname(cache), (name) => name === basename(cache));
    replaceFolder(cache, files);
  } catch (error) {
    // A global install is built by a user who may not write to it.
    if (!["EACCES", "EPERM", "EROFS"].includes(systemCode(error) ?? "")) throw error;
  }
}

function imageFiles(): [name: string, content: Uint8Array | string][] {
  const { program } = new Compiler(platformRoot, new Snapshot()).load({
    name: "",
    dir: platformRoot,
    files: [`${platformRoot}/${sdkFolder}/index.d.ts`],
    ambient: [],
    ownerOf: () => undefined,
    stubOf: () => undefined,
  });
  const { words, ...tables } = imageOf(program.getSourceFiles(), program.getCompilerOptions());
  return [
    [wordsFile, new Uint8Array(words.buffer)],
    [tablesFile, JSON.stringify(tables)],
  ];
}
