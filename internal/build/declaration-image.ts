import { cpSync, existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Compiler } from "../extract/compiler.ts";
import { imageFolder, imageOf, tablesFile, wordsFile } from "../extract/image/declarations.ts";
import { platformRoot, sdkFolder } from "../extract/platform-types.ts";
import { Snapshot } from "../extract/snapshot.ts";
import { replaceFolder, sweep } from "./atomic.ts";

/** For the binary's build: puts in `target` an image of the declarations that every module is checked against. */
export function stageDeclarationImage(target: string): void {
  const folder = imageFolder();
  if (!existsSync(folder)) {
    const { program } = new Compiler(platformRoot, new Snapshot()).load({
      name: "",
      dir: platformRoot,
      files: [`${platformRoot}/${sdkFolder}/index.d.ts`],
      ambient: [],
      ownerOf: () => undefined,
      stubOf: () => undefined,
    });
    const { words, ...tables } = imageOf(program.getSourceFiles(), program.getCompilerOptions());
    sweep(dirname(folder), (name) => name === basename(folder));
    replaceFolder(folder, [
      [wordsFile, new Uint8Array(words.buffer)],
      [tablesFile, JSON.stringify(tables)],
    ]);
  }
  cpSync(folder, target, { recursive: true });
}
