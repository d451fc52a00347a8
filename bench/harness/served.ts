import { newProject, startNode } from "../../fixtures/support/node.ts";

/** A project with these files under `ftl serve`, with its default settings, after `ftl deploy`. */
export async function served(files: Record<string, string>): ReturnType<typeof startNode> {
  const owner = await newProject(files);
  const node = await startNode(owner, { args: ["serve"] });
  await owner.ok(["deploy"]);
  return node;
}
