import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { systemCode } from "./failure.ts";
import { replaceFile } from "./write-file.ts";

/** How commands find the node that runs in a project, on whatever port. */
interface NodeFile {
  version: 1;
  pid: number;
  endpoint: string;
  ingress: string;
}

export function writeNodeFile(root: string, urls: { endpoint: string; ingress: string }): void {
  const content: NodeFile = { version: 1, pid: process.pid, ...urls };
  replaceFile(nodeFilePath(root), JSON.stringify(content), { unlocked: true });
}

export function removeNodeFile(root: string): void {
  if (readNodeFile(root)?.pid === process.pid) rmSync(nodeFilePath(root), { force: true });
}

/** Nothing if the project has no node, or one that died without tidying up. */
export function readNodeFile(root: string): NodeFile | undefined {
  try {
    const content: NodeFile = JSON.parse(readFileSync(nodeFilePath(root), "utf8"));
    return isRunning(content.pid) ? content : undefined;
  } catch {
    return undefined;
  }
}

function nodeFilePath(root: string): string {
  return join(root, ".ftl/node.json");
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** It has ended, and its parent has yet to ask how. A container's first process can take seconds to, or never. */
function isZombie(pid: number): boolean {
  return process.platform === "linux" && /\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
}
