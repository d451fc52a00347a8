import { findProject, type Project } from "../internal/project/project.ts";
import type { globalArgs, Values } from "./command.ts";
import type { Output } from "./output.ts";

/** Opens the project around `dir` for a command. */
export async function openProject(dir: string, _flags: Values<typeof globalArgs>, _out: Output): Promise<Project> {
  return findProject(dir);
}
