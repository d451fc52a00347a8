import { realpathSync } from "node:fs";

/** `path` without symbolic links, or as it is if it leads nowhere: whoever reads it next reports that. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
