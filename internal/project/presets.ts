import { uniteHeaders } from "../../schema/call-context.ts";
import type { ContextHeaders } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { Failure } from "../base/failure.ts";
import { keyFailure } from "./files/shape.ts";
import { type Merged, mergeLayers, type NamedLayer, plainConfig } from "./layers.ts";
import { type ModuleFile, readModuleFiles } from "./module-file.ts";
import type { ModuleSource } from "./module-source.ts";
import { type ProjectFile, projectFileName } from "./project-file.ts";

/** A module's settings with the layer that each came from. */
export interface ResolvedModule extends Merged {
  name: string;
  dir: string;
  presets: string[];
  agents: Map<string, Merged>;
  callContext: ContextHeaders;
}

/** Without `presets`, each module takes those that it or its templates mark as default. */
export function resolveModules(root: string, project: ProjectFile, presets: string[] | undefined): ResolvedModule[] {
  const files = readModuleFiles(root, project.moduleRoots);
  const templates = new Map(Object.entries(project.templates ?? {}));
  const owners = [
    ...templates.values(),
    ...files.flatMap(({ content }) => [content, ...Object.values(content.agents ?? {})]),
  ];
  checkPresets(presets ?? [], new Set(owners.flatMap((owner) => Object.keys(owner.presets ?? {}))));

  return files.map((file) => {
    const { dir, content } = file;
    const base = [...templateLayers(root, templates, file), { from: "module", dir, layer: content }];
    const merge = (layers: NamedLayer[]): Merged => mergeLayers(withPresets(layers, presets ?? defaultPresets(layers)));
    const agents = Object.entries(content.agents ?? {}).map(
      ([name, layer]) => [name, merge([...base, { from: `agent ${name}`, dir, layer }])] as const,
    );
    return {
      name: content.module,
      dir,
      presets: presets ?? defaultPresets(base),
      ...merge(base),
      agents: new Map(agents),
      callContext: uniteHeaders(content.callContext ?? {}, project.callContext ?? {}),
    };
  });
}

export function moduleSource(module: ResolvedModule): ModuleSource {
  const { name, dir, build, callContext } = module;
  const agents = Object.fromEntries([...module.agents].map(([agent, merged]) => [agent, plainSettings(merged)]));
  return {
    name,
    dir,
    ...plainSettings(module),
    build: build.map(({ value }) => value),
    ...(Object.keys(callContext).length > 0 && { callContext }),
    ...(module.agents.size > 0 && { agents }),
  };
}

function plainSettings({ env, config, files }: Merged): Pick<ModuleSource, "env" | "config" | "files"> {
  return {
    env: Object.fromEntries([...env].map(([key, { value }]) => [key, value])),
    config: plainConfig(config),
    files: files.map(({ value }) => value),
  };
}

function checkPresets(wanted: string[], known: Set<string>): void {
  const unknown = wanted.find((name) => !known.has(name));
  if (unknown === undefined) return;
  const listed = known.size > 0 ? `there are ${[...known].sort().join(", ")}` : "no template or module has a preset";
  throw new Failure(`unknown preset ${unknown}`, didYouMean(unknown, known) ?? listed);
}

function templateLayers(root: string, templates: Map<string, NamedLayer["layer"]>, file: ModuleFile): NamedLayer[] {
  return (file.content.templates ?? []).map((name) => {
    const layer = templates.get(name);
    if (layer) return { from: `template ${name}`, dir: root, layer };
    const problem = `${projectFileName} has no template ${name}`;
    throw keyFailure(file.source, ["templates"], problem, didYouMean(name, templates.keys()));
  });
}

function defaultPresets(layers: NamedLayer[]): string[] {
  const presets = layers.flatMap(({ layer }) => Object.entries(layer.presets ?? {}));
  return [...new Set(presets.filter(([, preset]) => preset.default).map(([name]) => name))];
}

function withPresets(layers: NamedLayer[], presets: string[]): NamedLayer[] {
  const overrides = presets.flatMap((name) =>
    layers.flatMap(({ from, dir, layer }) => {
      const preset = Object.hasOwn(layer.presets ?? {}, name) ? layer.presets?.[name] : undefined;
      return preset ? [{ from: `preset ${name} of ${from}`, dir, layer: preset }] : [];
    }),
  );
  return [...layers, ...overrides];
}
