import { type FSWatcher, lstatSync, watch } from "node:fs";
import { join } from "node:path";
import { Failure, messageOf, systemCode } from "../base/failure.ts";
import { isInside } from "../extract/snapshot.ts";
import { entriesOf, isSearched } from "./layout.ts";

interface FolderListener {
  /** `isFolder`: a folder came, went or was replaced there, and anything below it may have changed. */
  onChange(path: string, isFolder: boolean): void;
  onError(error: unknown): void;
}

/** Watches folders one by one, because a recursive watch would crawl node_modules, .git and .ftl. */
export class FolderWatcher {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #listener: FolderListener;
  #complained = false;

  constructor(listener: FolderListener) {
    this.#listener = listener;
  }

  /** Watches `dir` and the folders in it, now and later, except for hidden ones and the insides of packages. */
  watchTree(dir: string): void {
    if (!this.watch(dir, true)) return;
    for (const entry of entriesOf(dir)) if (entry.isDirectory()) this.#enter(dir, entry.name);
  }

  /** Says whether `dir` was not watched before and is now. */
  watch(dir: string, deep = false): boolean {
    if (this.#watchers.has(dir)) return false;
    try {
      const watcher = watch(dir, (event, name) => this.#changed(dir, name, deep && event === "rename"));
      this.#watchers.set(dir, watcher);
      watcher.on("error", () => this.#changed(dir, null, false));
      return true;
    } catch (error) {
      if (["ENOENT", "ENOTDIR", "EACCES"].includes(systemCode(error) ?? "") || this.#complained) return false;
      this.#complained = true;
      const hint = "on Linux, raise fs.inotify.max_user_watches and max_user_instances with sysctl";
      this.#listener.onError(new Failure(`saves in ${dir} will go unnoticed: ${messageOf(error)}`, hint));
      return false;
    }
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher.close();
    this.#watchers.clear();
  }

  #enter(dir: string, name: string): void {
    if (name === "node_modules") this.watch(join(dir, name));
    else if (isSearched(name)) this.watchTree(join(dir, name));
  }

  #changed(dir: string, name: string | null, mayBeNewFolder: boolean): void {
    if (name === ".ftl" || name === ".git") return;
    const path = join(dir, name ?? "");
    const wasFolder = this.#watchers.has(path);
    const isFolder = mayBeNewFolder && isRealFolder(path);
    // A watch follows its folder when that is moved or removed, so whatever is at the path now needs a new one.
    if (wasFolder && mayBeNewFolder) {
      for (const [watched, watcher] of this.#watchers) {
        if (!isInside(watched, path)) continue;
        watcher.close();
        this.#watchers.delete(watched);
      }
    }
    if (isFolder && name !== null) this.#enter(dir, name);
    this.#listener.onChange(path, wasFolder || isFolder);
  }
}

function isRealFolder(path: string): boolean {
  try {
    return lstatSync(path).isDirectory();
  } catch {
    return false;
  }
}
