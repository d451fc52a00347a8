import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Failure } from "../base/failure.ts";

export interface Project {
  root: string;
  realm: string;
}

/** The project that holds `dir`. */
export function findProject(dir: string): Project {
  for (let root = resolve(dir); ; root = dirname(root)) {
    const file = join(root, ".ftl-project/project.json");
    if (existsSync(file)) return { root, realm: JSON.parse(readFileSync(file, "utf8")).realm };
    if (root === dirname(root)) throw new Failure(`${dir} is not inside an FTL project`, "make one with ftl init");
  }
}
