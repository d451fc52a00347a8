import type { Diagnostic, Position } from "../../schema/diagnostic.ts";
import type { Decl, Module, Ref } from "../../schema/model.ts";
import { refsIn } from "../../schema/walk.ts";
import { extractAgents } from "./agents/agents.ts";
import { agentDecorators } from "./agents/decorators.ts";
import { editedSources } from "./agents/source-edits.ts";
import { extractWebhooks } from "./agents/webhooks.ts";
import type { LoadedProgram, ModuleInput } from "./compiler.ts";
import { applyIngressDefaults } from "./decls/ingress-defaults.ts";
import { extractResources } from "./decls/resources.ts";
import { dsnSecret } from "./decls/settings.ts";
import { extractTypes } from "./decls/types.ts";
import { extractVerbs } from "./decls/verbs.ts";
import { directiveComments } from "./directive-comments.ts";
import { Directives } from "./directives.ts";
import { importableTopics } from "./imported-topics.ts";
import { importedValues } from "./imported-values.ts";
import { positionIn, Scope } from "./scope.ts";
import { isMissingExport, typeErrors } from "./type-errors.ts";
import { TypeMapper } from "./types/type-mapper.ts";
import { addUsage } from "./usage.ts";

/** Another module, by its name after `ftl/`, that has to be built first, and the first place that names it. */
export interface Dependency {
  module: string;
  pos: Position;
}

/** Where the bundle finds a verb's function or an agent's class. */
export interface Entry {
  name: string;
  file: string;
  exportName: string;
}

export interface Extraction {
  /** With positions, and not yet validated. */
  module: Module;
  verbs: Entry[];
  agents: Entry[];
  /** What to bundle in place of these files. */
  editedSources: Map<string, string>;
  /** The files that declare resources. */
  resourceFiles: string[];
  /** What the bundle needs of other modules when it runs. */
  importedValues: Ref[];
}

/** Needs no type checking, so it can be asked before the dependencies are built. */
export function dependenciesOf(root: string, module: string, { links, files }: LoadedProgram): Dependency[] {
  const imported = links
    .filter(({ direct }) => !direct)
    .map(({ module, file, literal }) => ({ module, pos: positionIn(root, file, literal.getStart(file)) }));
  const catching = files.flatMap((file) =>
    directiveComments(file).flatMap(({ name, text, offset }) => {
      const other = name === "retry" ? /\scatch\s+([\w-]+)\.[^\s@]+$/.exec(text)?.[1] : undefined;
      return other === undefined || other === module ? [] : { module: other, pos: positionIn(root, file, offset) };
    }),
  );
  return [...Map.groupBy([...imported, ...catching], ({ module }) => module).values()].flatMap(
    ([first]) => first ?? [],
  );
}

/** There is an `extraction` unless the code cannot be read: it does not parse, or it lacks something that it imports. */
export function extract(
  root: string,
  input: ModuleInput,
  loaded: LoadedProgram,
): { diagnostics: Diagnostic[]; extraction?: Extraction } {
  const { program, files, links } = loaded;
  const syntaxErrors = [...loaded.configErrors, ...files.flatMap((file) => program.getSyntacticDiagnostics(file))];
  if (syntaxErrors.length > 0) return { diagnostics: typeErrors(root, syntaxErrors, []) };

  const scope = new Scope(root, input, loaded);
  const unresolved = links.filter(({ direct, module }) => direct || input.stubOf(module) === undefined);
  const errors = [...program.getOptionsDiagnostics(), ...files.flatMap((file) => program.getSemanticDiagnostics(file))];
  const { diagnostics } = scope;
  diagnostics.push(...typeErrors(root, errors, unresolved, (module) => importableTopics(scope, links, module)));
  for (const { module, file, literal } of links.filter(({ direct }) => direct)) {
    const hint = `import its exports from "ftl/${module}", or move shared code to a folder outside any module`;
    scope.report(
      scope.positionAt(file, literal.getStart(file)),
      `${input.name} imports a file of the module ${module}`,
      hint,
    );
  }
  const directives = new Directives(scope);
  if (unresolved.length > 0 || errors.some(isMissingExport)) return { diagnostics };

  const types = new TypeMapper(scope, directives);
  const verbs = extractVerbs(types);
  const resources = extractResources(types, verbs);
  const defaults = applyIngressDefaults(types, verbs);
  const decorators = agentDecorators(scope);
  const agents = extractAgents(types, decorators);
  const webhooks = extractWebhooks(types, verbs);
  addUsage(scope, { verbs, agents, resources, webhooks });
  const declared = [...resources.values()].flatMap<Decl>((decl) =>
    decl.kind === "database" ? [decl, dsnSecret(decl)] : decl,
  );
  const users = [...[...verbs, ...agents].map(({ decl }) => decl), ...withoutRepeatedSettings(declared)];
  const decls = [...users, ...extractTypes(types, users)];
  const entryOf = ({ decl, file, exportName }: Omit<Entry, "name"> & { decl: Decl }): Entry => ({
    name: decl.name,
    file,
    exportName,
  });
  const extraction: Extraction = {
    module: { name: input.name, decls },
    verbs: verbs.map(entryOf),
    agents: agents.map(entryOf),
    editedSources: editedSources(decorators, webhooks),
    resourceFiles: [
      ...new Set([...resources.keys(), ...(defaults ? [defaults] : [])].map((call) => call.getSourceFile().fileName)),
    ],
    importedValues: [...importedValues(scope, links), ...[...webhooks.values()].flatMap(refsIn)],
  };
  return { diagnostics, extraction };
}

/** Two files may each declare the same setting or database. If they disagree, both stay, for validation to report. */
function withoutRepeatedSettings(decls: Decl[]): Decl[] {
  const meaning = ({ pos, doc, ...rest }: Decl): unknown => rest;
  const isSetting = ({ kind }: Decl): boolean => ["config", "secret", "database"].includes(kind);
  return decls.filter(
    (decl) => !isSetting(decl) || decls.find((other) => Bun.deepEquals(meaning(other), meaning(decl))) === decl,
  );
}
