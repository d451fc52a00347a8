import { basename, join } from "node:path";
import { Failure, messageOf } from "../base/failure.ts";
import { realPath } from "../extract/real-path.ts";
import { isInside, isPackageFile } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { BuilderProcess } from "./builder-process.ts";
import { FolderWatcher } from "./folder-watcher.ts";
import type { BuildResult } from "./result.ts";

interface WatchOptions {
  root: string;
  realm: string;
  /** Asked at the start, and again when the project's own files or its folders change. */
  sources(): Promise<ModuleSource[]>;
  /** The next build waits for it. A save that touches nothing a module is built from does not call it. */
  onBuild(result: BuildResult, sources: ModuleSource[]): Promise<void>;
  /** For what stops a whole build, such as a broken ftl.toml. Watching goes on. */
  onError(error: unknown): void;
  /** True when a build starts. False when one ends with nothing for `onBuild` or `onError`. */
  onBusy?(busy: boolean): void;
}

/** Long enough for an editor to finish the writes and renames of one save. */
const debounceMs = 8;
const projectFolder = ".ftl-project";

/** Builds at once, and then after each save. */
export function watchBuilds(options: WatchOptions): { close(): Promise<void> } {
  return new BuildWatch({ ...options, root: realPath(options.root) });
}

class BuildWatch {
  readonly #options: WatchOptions;
  readonly #folders: FolderWatcher;
  #builder: BuilderProcess | undefined;
  /** Absent while the project's files are broken. */
  #freshSources: ModuleSource[] | undefined;
  #reported: { sources: ModuleSource[]; result: BuildResult } | undefined;
  #sourcesStale = true;
  #packagesStale = false;
  /** What has changed since the last build began. */
  #changed: Set<string> | "anything" = "anything";
  /** What stopped the last build, if anything did. */
  #failure: string | undefined;
  #timer: Timer | undefined;
  #running: Promise<void> | undefined;
  #due = false;
  #closed = false;

  constructor(options: WatchOptions) {
    this.#options = options;
    this.#folders = new FolderWatcher({
      onChange: (path, isFolder) => this.#note(path, isFolder),
      onError: options.onError,
    });
    this.#folders.watchTree(options.root);
    this.#start();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#folders.close();
    await this.#builder?.stop();
    await this.#running;
  }

  #note(path: string, isFolder: boolean): void {
    const isProjectFile = basename(path) === "ftl.toml" || isInside(path, join(this.#options.root, projectFolder));
    if (isFolder || isProjectFile) this.#sourcesStale = true;
    const isPackage = isPackageFile(`${path.slice(this.#options.root.length)}/`) || basename(path) === "package.json";
    if (isPackage) this.#packagesStale = true;
    if (this.#changed !== "anything") this.#changed.add(path);
    this.#schedule();
  }

  /** The timer is not put back by later events, or a file that is written without pause would hold off every build. */
  #schedule(): void {
    if (this.#closed) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#start();
    }, debounceMs);
  }

  #start(): void {
    this.#due = true;
    this.#running ??= this.#run();
  }

  async #run(): Promise<void> {
    while (this.#due && !this.#closed) {
      this.#due = false;
      await this.#buildOnce().catch((error) => this.#fail(error));
    }
    this.#running = undefined;
  }

  #fail(error: unknown): void {
    this.#changed = "anything";
    // Said once: the log may be a file in the project, and then every line in it starts another build.
    if (!this.#closed && messageOf(error) !== this.#failure) this.#options.onError(error);
    else this.#options.onBusy?.(false);
    this.#failure = messageOf(error);
  }

  async #buildOnce(): Promise<void> {
    const sources = await this.#sources();
    if (!sources) return;
    // The bundler remembers every package.json for as long as its process lives.
    if (this.#packagesStale) await this.#dismissBuilder();
    const changed = this.#changed === "anything" ? undefined : [...this.#changed];
    this.#changed = new Set();
    this.#options.onBusy?.(true);
    const built = await this.#build(sources, changed);
    if (!built || this.#closed) return;
    const { result, folders } = built;
    // A file may have been saved there between the build's reading it and the start of the watch.
    for (const folder of folders) if (this.#folders.watch(folder)) this.#note(folder, false);

    const last = this.#reported;
    const same = last?.sources === sources && result.checked.length === 0 && sameOutcome(last.result, result);
    this.#reported = { sources, result };
    const recovered = this.#failure !== undefined;
    this.#failure = undefined;
    if (!same || recovered) await this.#options.onBuild(result, sources).catch(this.#options.onError);
    else this.#options.onBusy?.(false);
  }

  /** Nothing while the project's files are as broken as they were when that was last reported. */
  async #sources(): Promise<ModuleSource[] | undefined> {
    if (!this.#sourcesStale) return this.#freshSources;
    this.#sourcesStale = false;
    const last = this.#freshSources;
    this.#freshSources = undefined;
    this.#folders.watchTree(join(this.#options.root, projectFolder));
    const sources = await this.#options.sources();
    if (this.#closed) return undefined;
    for (const { dir } of sources) this.#folders.watchTree(realPath(dir));
    this.#freshSources = last && Bun.deepEquals(last, sources) ? last : sources;
    return this.#freshSources;
  }

  async #build(sources: ModuleSource[], changed: string[] | undefined): ReturnType<BuilderProcess["build"]> {
    for (let tries = 1; !this.#closed; tries++) {
      const builder = this.#builder ?? new BuilderProcess(this.#options);
      const isNew = builder !== this.#builder;
      this.#builder = builder;
      const built = await builder.build(sources, changed);
      // One that has worked is replaced as soon as it dies, so that the next save finds a warm checker.
      if (built && isNew) void builder.ended.then(() => this.#schedule());
      if (built) return built;
      await this.#dismissBuilder();
      if (tries === 2)
        throw new Failure(`the builder ended twice with ${await builder.ended}`, "save a file to try again");
    }
    return undefined;
  }

  async #dismissBuilder(): Promise<void> {
    this.#packagesStale = false;
    await this.#builder?.stop();
    this.#builder = undefined;
  }
}

function sameOutcome(a: BuildResult, b: BuildResult): boolean {
  const outcome = ({ modules, failed, diagnostics }: BuildResult): unknown => [
    modules.map(({ manifest }) => manifest),
    failed,
    diagnostics,
  ];
  return Bun.deepEquals(outcome(a), outcome(b));
}
