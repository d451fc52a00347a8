import type { Arg } from "../command.ts";

/** Words, or a kind of path for the shell to complete. */
export type Candidates = { word: string; description?: string }[] | "files" | "folders";

/** The values of one argument of the command at `path`. What it stands for is read from its name and placeholder. */
export async function valuesOf(path: string[], key: string, arg: Arg): Promise<Candidates> {
  if ("choices" in arg && arg.choices) return arg.choices.map((word) => ({ word }));
  const placeholder = "value" in arg ? arg.value : key.toUpperCase();
  if (placeholder === "DIR") return "folders";
  if (placeholder === "FILE" || placeholder === "PATH") return "files";
  const namesOneOfGroup =
    arg.type === "positional" && path[1] !== "new" && ["name", "from", "to", "a", "b"].includes(key);
  const subject = namesOneOfGroup ? path[0] : key;
  if (subject !== "profile" && subject !== "module") return [];
  // A project that does not load has nothing to offer, and a prompt is no place for its errors.
  const names = await namesInProject(subject).catch(() => []);
  return names.map((word) => ({ word }));
}

async function namesInProject(subject: "profile" | "module"): Promise<string[]> {
  const { findProjectRoot, Project } = await import("../../internal/project/project.ts");
  const root = findProjectRoot(process.cwd());
  const project = root === undefined ? undefined : new Project(root);
  if (subject === "module") return (await project?.modules())?.map(({ name }) => name) ?? [];
  const { Profiles } = await import("../../internal/project/profiles.ts");
  return (project?.profiles ?? new Profiles(undefined, process.env)).names();
}
