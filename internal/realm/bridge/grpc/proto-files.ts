import { existsSync, realpathSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import protobuf, { type Root } from "protobufjs";
import descriptor from "protobufjs/google/protobuf/descriptor.json";
import { escapeControls } from "../../../../schema/names.ts";
import { Failure, messageOf } from "../../../base/failure.ts";
import { oddSpaceHint, readSource } from "../../../base/text-file.ts";

/**
 * Parses `.proto` files and what they import. An import is looked for under `importPaths`, then in each folder from
 * the importing file's upwards. One that is missing matters only if a type comes from it: many hold only options.
 */
export function loadProtoFiles(paths: string[], importPaths: string[]): Root {
  const root = new protobuf.Root();
  const seen = new Set<string>();
  const missing = new Set<string>();

  const load = (path: string): void => {
    const source = readSource(path, relative(".", path));
    if (!source) throw new Failure(`${path} does not exist`);
    if (seen.has(realpathSync(path))) return;
    seen.add(realpathSync(path));
    let parsed: protobuf.IParserResult;
    try {
      parsed = protobuf.parse(source.text, root, { alternateCommentMode: true });
    } catch (error) {
      const [, problem, line] = /^(.*?)(?: \(line (\d+)\))?$/s.exec(messageOf(error)) ?? [];
      throw new Failure(
        escapeControls(`${source.label}${line ? `:${line}` : ""}: ${problem}`),
        oddSpaceHint(source, Number(line)),
      );
    }
    for (const name of [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])]) {
      const known =
        name === "google/protobuf/descriptor.proto"
          ? descriptor
          : name.startsWith("google/") && protobuf.common.get(name);
      if (known) {
        if (!seen.has(name)) root.addJSON(known.nested ?? {});
        seen.add(name);
        continue;
      }
      const found = [...importPaths, ...foldersAbove(path)].map((dir) => join(dir, name)).find(existsSync);
      if (found) load(found);
      else missing.add(name);
    }
  };

  for (const path of paths) load(path);
  try {
    root.resolveAll();
  } catch (error) {
    const hint = `not found: ${[...missing].join(", ")}; say where imports start with --proto-path DIR`;
    throw new Failure(escapeControls(messageOf(error)), missing.size > 0 ? escapeControls(hint) : undefined);
  }
  return root;
}

function foldersAbove(path: string): string[] {
  const dir = dirname(resolve(path));
  return dir === dirname(dir) ? [dir] : [dir, ...foldersAbove(dir)];
}
