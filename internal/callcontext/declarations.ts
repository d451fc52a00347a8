import { join, relative } from "node:path";
import type { ContextHeaders } from "../../schema/model.ts";
import { quote } from "../../schema/names.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { type ModuleFile, readModuleFiles } from "../project/module-file.ts";
import type { Project } from "../project/project.ts";
import { projectFileName } from "../project/project-file.ts";
import { editFile } from "./edit-file.ts";
import { withHeaders } from "./header-lists.ts";

export const levels = ["verb", "module", "realm"] as const;
type Level = (typeof levels)[number];

/** A place where call-context headers are, or can be, declared. */
export interface Declaration {
  level: Level;
  /** The realm's name, `module` or `module.verb`. */
  target: string;
  file: string;
  headers: ContextHeaders;
  save(headers: ContextHeaders): void;
}

/**
 * The places that bear on `target` (a module, a verb, or with none the whole realm), widest first.
 * It reads syntax only, so the project need not build.
 */
export async function declarationsFor(
  project: Project,
  target: string | undefined,
  withVerbs: boolean,
): Promise<Declaration[]> {
  const { root, realm } = project;
  const { callContext, moduleRoots } = project.file();
  const [module, verb] = target?.split(/\.(.*)/s) ?? [];
  const all = readModuleFiles(root, moduleRoots);
  const modules = module === undefined ? all : [named(all, ({ content }) => content.module, module, "module")];
  const verbs = withVerbs ? await verbDeclarations(project, modules) : [];
  return [
    { level: "realm", target: realm, ...table(root, projectFileName, "json", callContext) },
    ...modules.map(({ source, content }): Declaration => {
      return { level: "module", target: content.module, ...table(root, source.label, "toml", content.callContext) };
    }),
    ...(verb === undefined || !withVerbs ? verbs : [named(verbs, (each) => each.target, `${module}.${verb}`, "verb")]),
  ];
}

function table(
  root: string,
  file: string,
  format: "json" | "toml",
  headers: ContextHeaders = {},
): Omit<Declaration, "level" | "target"> {
  return {
    file,
    headers,
    save: (next) => editFile(join(root, file), file, (text) => withHeaders(text, file, format, next)),
  };
}

async function verbDeclarations(project: Project, modules: ModuleFile[]): Promise<Declaration[]> {
  const { Layout } = await import("../build/layout.ts");
  const { declaredContexts, withDeclaredContext } = await import("../extract/call-context-source.ts");
  const sources = await project.modules();
  const layout = new Layout(project.root, sources);
  const chosen = sources.filter(({ name }) => modules.some(({ content }) => content.module === name));
  return chosen.flatMap((source) =>
    layout.sourcesOf(source).flatMap((path) => {
      const file = relative(project.root, path);
      return declaredContexts(file, readSource(path, file)?.text ?? "").map(
        ({ verb, headers }): Declaration => ({
          level: "verb",
          target: `${source.name}.${verb}`,
          file,
          headers,
          save: (next) => editFile(path, file, (text) => withDeclaredContext(file, text, verb, next)),
        }),
      );
    }),
  );
}

function named<Item>(items: Item[], nameOf: (item: Item) => string, name: string, kind: string): Item {
  const found = items.find((item) => nameOf(item) === name);
  if (found === undefined) throw new Failure(`there is no ${kind} ${quote(name)}`, didYouMean(name, items.map(nameOf)));
  return found;
}
