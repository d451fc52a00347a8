import { join, relative, resolve } from "node:path";
import { createFile } from "../internal/base/write-file.ts";
import { defaultTsconfig, writeEditorTypes } from "../internal/build/editor-types.ts";
import { initProject } from "../internal/project/init.ts";
import { findUp, Project } from "../internal/project/project.ts";
import { legacyFileName } from "../internal/project/project-file.ts";
import { loadStarter } from "../internal/project/starter.ts";
import { preamble } from "../internal/realm/format/preamble.ts";
import { command } from "./command.ts";
import type { Output } from "./output.ts";

export default command({
  description: "Make a project",
  examples: ["ftl init acme", "ftl init shop --template shop", "ftl init --realm acme --module-roots services,jobs"],
  args: {
    dir: { type: "positional", optional: true, description: "Folder of the project, by default this one" },
    realm: { type: "string", value: "NAME", description: "Name of the project's realm, by default the folder's" },
    moduleRoots: { type: "list", value: "A,B", description: "Folders that hold modules, by default the project's" },
    template: {
      type: "string",
      value: "T",
      description: "Start from shop, conduit, a folder, or a source such as gh:owner/repo",
    },
    noGit: { type: "boolean", description: "Do not make a git repository" },
  },
  async run({ args, out }) {
    const root = resolve(args.dir ?? ".");
    const { template } = args;
    const starter = template ? await out.progress(`Reading ${template}`, () => loadStarter(template)) : undefined;
    const { realm, kept, converted } = initProject(root, { realm: args.realm, moduleRoots: args.moduleRoots, starter });
    if (!createFile(join(root, "tsconfig.json"), defaultTsconfig()) && !starter?.has("tsconfig.json")) {
      createFile(join(root, "tsconfig.ftl.json"), defaultTsconfig());
      out.warn('tsconfig.json was kept; add "extends": "./tsconfig.ftl.json" to it, so that editors find "ftl"');
    }
    writeEditorTypes(root);
    if (!args.noGit) startRepository(root, out);

    for (const path of kept) out.warn(`${path} was kept, in place of the template's`);
    for (const key of converted?.ignored ?? []) out.warn(`${legacyFileName}: ${key} was not converted`);
    const made = converted ? `Converted ${legacyFileName}, which can now be deleted, to` : "Made";
    const project = new Project(root, { profile: "default" });
    // In the first commit, or each teammate's first build would leave an untracked file that stops a later git pull.
    createFile(join(root, project.file().publicSchema), preamble(realm));
    const modules = await project.modules();
    const folder = relative(process.cwd(), root);
    const steps = [
      folder && `cd ${/^[\w./-]+$/.test(folder) ? folder : Bun.$.escape(folder)}`,
      modules.length === 0 && "ftl module new hello",
      "ftl dev",
    ];
    out.done([`${made} the project ${realm} in ${root}. Next:`, ...steps.filter(Boolean)].join("\n  "), {
      root,
      realm,
    });
  },
});

function startRepository(root: string, out: Output): void {
  const git = Bun.which("git");
  if (!git || findUp(root, ".git") !== undefined) return;
  const { success, stderr } = Bun.spawnSync([git, "init", "--quiet"], { cwd: root });
  if (!success) out.warn(`git init failed: ${stderr.toString().trim()}`);
}
