import { Failure } from "../base/failure.ts";
import { diesWithParent, selfCommand } from "../base/self.ts";
import type { ModuleSource } from "../project/module-source.ts";
import type { BuildReply, BuildRequest } from "./builder-protocol.ts";
import type { BuildResult, GoodModule } from "./result.ts";

/** A `Builder` in a child process, so that the checker neither blocks this one nor adds to its memory. */
export class BuilderProcess {
  /** Resolves, with how, once the child has ended. */
  readonly ended: Promise<string>;
  readonly #child: Bun.Subprocess;
  #answer: ((reply?: BuildReply) => void) | undefined;
  #sources: ModuleSource[] | undefined;
  #modules = new Map<string, GoodModule>();

  constructor({ root, realm }: { root: string; realm: string }) {
    this.#child = Bun.spawn(selfCommand("__builder", root, realm), {
      cwd: root,
      env: { ...process.env, ...diesWithParent },
      stdio: ["ignore", "ignore", "inherit"],
      ipc: (reply: BuildReply) => this.#answer?.(reply),
      onExit: () => this.#answer?.(),
    });
    this.ended = this.#child.exited.then((code) => String(this.#child.signalCode ?? `exit code ${code}`));
  }

  /** Gives nothing if the child ends first. */
  async build(
    sources: ModuleSource[],
    changed: string[] | undefined,
  ): Promise<{ result: BuildResult; folders: string[] } | undefined> {
    if (this.#child.exitCode !== null || this.#child.signalCode !== null) return undefined;
    const answer = Promise.withResolvers<BuildReply | undefined>();
    this.#answer = answer.resolve;
    try {
      this.#child.send({ changed, ...(sources !== this.#sources && { sources }) } satisfies BuildRequest);
    } catch {
      return undefined;
    }
    this.#sources = sources;
    const reply = await answer.promise;
    if (!reply) return undefined;
    if ("failure" in reply) throw new Failure(reply.failure.message, reply.failure.hint);
    const modules = reply.result.modules.flatMap((module) =>
      typeof module === "string" ? (this.#modules.get(module) ?? []) : module,
    );
    this.#modules = new Map(modules.map((module) => [module.name, module]));
    return { result: { ...reply.result, modules }, folders: reply.folders };
  }

  async stop(): Promise<void> {
    this.#child.kill("SIGKILL");
    await this.ended;
  }
}
