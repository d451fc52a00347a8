import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { fetchRealm } from "../../internal/realm/git/fetch-realm.ts";
import { pinNames, savePin } from "../../internal/realm/pins.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";

export default command({
  description: "Pin another project's public API, so that modules can import it",
  examples: ["ftl realm add --git-repo git@example.com:acme/bank.git --git-branch main"],
  args: {
    gitRepo: { type: "string", value: "URL", description: "The other project's repository" },
    gitBranch: { type: "string", value: "NAME", description: "Branch to follow, instead of the repository's default" },
    gitPath: { type: "string", value: "DIR", description: "The project's folder in the repository, if not its root" },
  },
  async run({ args, out, project }) {
    if (args.gitRepo === undefined)
      throw new UsageError("--git-repo is missing", "give the other project's repository");
    const { root, realm: home } = await project();
    const source = { repo: fromRoot(args.gitRepo, root), branch: args.gitBranch, path: args.gitPath };
    const { pin, realm, text } = await fetchRealm(source, { cwd: root, interactive: out.interactive });
    const { name } = pin;
    if (name === home) throw new Failure(`that project's realm is named ${name}, as this one's is`);
    // Some file systems would give names that differ in case the same file.
    const twin = pinNames(root).find((pinned) => pinned.toLowerCase() === name.toLowerCase());
    if (twin) throw new Failure(`the realm ${twin} is already added`, `move its pin with ftl realm update ${twin}`);
    savePin(root, pin, text);

    const imports = realm.modules.map((module) => `ftl/@${name}/${module.name}`);
    const lines = [
      `Added the realm ${name} at ${pin.git.commit.slice(0, 7)}`,
      `  import from  ${imports.join(", ") || "nothing yet: it offers no verbs"}`,
      `  its ingress  ftl config set ${name}-realm-endpoint URL`,
      `  your token   ftl secret set ${name}-realm-token`,
    ];
    out.done(lines.join("\n"), { name, ...pin.git, imports });
  },
});

/** A relative path is pinned as seen from the project's root, wherever the command ran. */
function fromRoot(repo: string, root: string): string {
  if (repo === "" || isAbsolute(repo) || !existsSync(repo)) return repo;
  const path = relative(root, resolve(repo));
  return path.startsWith("..") ? path : `./${path}`;
}
