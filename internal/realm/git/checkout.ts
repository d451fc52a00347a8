import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { escapeControls, quote } from "../../../schema/names.ts";
import { Failure } from "../../base/failure.ts";

export interface GitOptions {
  /** What a relative path to a repository starts from. */
  cwd: string;
  /** Whether git and ssh may ask for credentials. */
  interactive: boolean;
}

/** The transports that run no command of the URL's choosing, as `ext::` and other remote helpers do. */
const protocols = "file:git:http:https:ssh";
const patienceMs = 5 * 60_000;
/** Set when ftl runs in a git hook; they would point git at the user's own repository. */
const repositoryVariables = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|NAMESPACE|PREFIX|.*OBJECT_DIRECTOR.*)$/;

/** One branch of somebody's repository, cloned by the user's own git into a temporary folder, with no files checked out. */
export class Checkout implements Disposable {
  readonly #dir: string = mkdtempSync(join(tmpdir(), "ftl-realm-"));

  constructor(private readonly options: GitOptions) {}

  /** With no `branch` it takes the repository's default. */
  async clone(repo: string, branch: string | undefined): Promise<{ branch: string | undefined; commit: string }> {
    checkSource(repo, branch);
    const only = ["--bare", "--single-branch", "--no-tags", "--no-local", "--filter=blob:none", "--template="];
    const chosen = branch === undefined ? [] : [`--branch=${branch}`];
    const { ok, complaint } = await this.#git(["clone", "--quiet", ...only, ...chosen, "--", repo, this.#dir]);
    if (!ok && branch !== undefined && /remote branch .* not found/i.test(complaint)) {
      throw new Failure(`${repo} has no branch ${quote(branch)}`, "name another with --git-branch");
    }
    if (!ok)
      throw new Failure(`git cannot fetch ${repo}: ${complaint}`, "check the address, and that git clone can read it");
    const commit = await this.#ask("rev-parse", "--verify", "--quiet", "HEAD^{commit}");
    if (!commit) throw new Failure(`${repo} has no commits on its default branch`, "name a branch with --git-branch");
    return { branch: branch ?? (await this.#ask("symbolic-ref", "--short", "HEAD")), commit };
  }

  /** Whether `commit` is in the branch's history. */
  async contains(commit: string): Promise<boolean> {
    return (await this.#ask("merge-base", "--is-ancestor", commit, "HEAD")) !== undefined;
  }

  /** A file at the branch's tip, if there is one. `checkSize` may throw before it is read. */
  async file(path: string, checkSize: (bytes: number) => void): Promise<Uint8Array | undefined> {
    const id = await this.#ask("rev-parse", "--verify", "--quiet", `HEAD:${path}`);
    if (!id) return undefined;
    checkSize(Number(await this.#ask("cat-file", "-s", id)));
    const { ok, bytes, complaint } = await this.#git([`--git-dir=${this.#dir}`, "cat-file", "blob", id]);
    if (!ok) throw new Failure(`git cannot read ${quote(path)}: ${complaint}`);
    return bytes;
  }

  [Symbol.dispose](): void {
    rmSync(this.#dir, { recursive: true, force: true });
  }

  async #ask(...args: string[]): Promise<string | undefined> {
    const { ok, bytes } = await this.#git([`--git-dir=${this.#dir}`, ...args]);
    return ok ? new TextDecoder().decode(bytes).trim() : undefined;
  }

  async #git(args: string[]): Promise<{ ok: boolean; bytes: Uint8Array; complaint: string }> {
    const { cwd, interactive } = this.options;
    const git = Bun.which("git", { PATH: process.env.PATH });
    if (!git) throw new Failure("git is not installed", "realms are fetched with your own git: put it on the PATH");
    const inherited = Object.entries(process.env).filter(([name]) => !repositoryVariables.test(name));
    const silent = { GIT_TERMINAL_PROMPT: "0", GCM_INTERACTIVE: "never", SSH_ASKPASS_REQUIRE: "never" };
    const child = Bun.spawn([git, ...args], {
      cwd,
      env: {
        ...Object.fromEntries(inherited),
        ...(!interactive && silent),
        GIT_ALLOW_PROTOCOL: protocols,
        LC_ALL: "C",
      },
      stdin: "ignore",
      stdout: "pipe",
      stderr: "pipe",
      // In a session of its own, ssh has no terminal to ask on.
      detached: !interactive,
    });
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      process.kill(interactive ? child.pid : -child.pid);
    }, patienceMs);
    const [bytes, stderr, code] = await Promise.all([child.stdout.bytes(), child.stderr.text(), child.exited]);
    clearTimeout(timer);
    return { ok: code === 0, bytes, complaint: late ? "it did not finish in five minutes" : gist(stderr) };
  }
}

function checkSource(repo: string, branch: string | undefined): void {
  // A host or user that starts with "-" would be an option to ssh.
  if (repo === "" || /^-|^\w+:\/\/-|@-|^[\w+.-]+::|\p{Cc}/u.test(repo)) {
    throw new Failure(
      `${quote(repo)} is not the address of a git repository`,
      "use an https, ssh or git URL, or a path",
    );
  }
  if (/^https?:\/\/[^/@]*:[^/]*@/i.test(repo)) {
    throw new Failure(
      "the repository's URL holds a password, which the pin would commit",
      "give it to git's credential helper",
    );
  }
  if (branch !== undefined && !/^(?!-)[^\s\p{Cc}~^:?*[\\]+$/u.test(branch)) {
    throw new Failure(`${quote(branch)} is not the name of a branch`);
  }
}

function gist(stderr: string): string {
  const lines = stderr
    .split(/[\r\n]+/)
    .filter((line) => line !== "" && !/^(warning: filtering|Please make sure|and the repo)/.test(line));
  return escapeControls(
    lines
      .map((line) => line.replace(/^fatal: /, ""))
      .join("; ")
      .slice(0, 600),
  );
}
