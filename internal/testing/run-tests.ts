import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { declsOf } from "../../schema/model.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { readIfPresent } from "../base/read-file.ts";
import { diesWithParent } from "../base/self.ts";
import { unpackHarness } from "./bundle.ts";
import { copyArtefacts, makePlan, type Subject } from "./make-plan.ts";
import type { Answers, Reply } from "./plan.ts";

interface TestRun extends Subject {
  files: string[];
  /** For `bun test`. */
  flags: string[];
  /** Sends all that the tests print to stderr. */
  keepStdout: boolean;
  progress<T>(label: string, work: () => Promise<T>): Promise<T>;
}

interface TestReport {
  ok: boolean;
  /** JUnit XML. A run that is cut short may leave none. */
  junit: string | undefined;
}

/** Runs the files with `bun test`, in this binary started again as Bun. */
export async function runTests(run: TestRun): Promise<TestReport> {
  await using undo = new AsyncDisposableStack();
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "ftl-testing-")));
  undo.defer(() => rmSync(scratch, { recursive: true, force: true }));
  const [artefacts, harness] = await Promise.all([copyArtefacts(run, scratch), unpackHarness(scratch)]);
  // They run from here, as the engine's files are out of the child's reach.
  const databases = artefacts.some(({ schema }) => declsOf(schema.module, "database").length > 0)
    ? await run.progress("Starting the databases", async () =>
        (await import("../database/test-databases.ts")).startTestDatabases(artefacts),
      )
    : undefined;
  undo.defer(() => databases?.stop());
  const plan = await makePlan(run, { artefacts, databases, scratch });
  const answers: { [Ask in keyof Answers]: () => Promise<Answers[Ask]> } = {
    plan: async () => plan,
    resetDatabases: async () => void (await databases?.reset()),
  };

  const [list, junit] = [join(scratch, "files"), join(scratch, "junit.xml")];
  writeFileSync(list, run.files.join("\n"));
  const options = [`--preload=${harness}`, `--files-from=${list}`, "--reporter=junit", `--reporter-outfile=${junit}`];
  const child = Bun.spawn([process.execPath, "test", "--no-env-file", "--no-install", ...options, ...run.flags], {
    cwd: run.project.root,
    env: { ...withoutOwnSettings(process.env), ...diesWithParent, BUN_BE_BUN: "1" },
    stdio: ["ignore", run.keepStdout ? 2 : "inherit", "inherit"],
    async ipc(ask: keyof Answers) {
      const reply = await answers[ask]().then(
        (value): Reply => ({ value }),
        (error): Reply => ({ error: messageOf(error) }),
      );
      if (child.exitCode === null && child.signalCode === null) child.send(reply);
    },
  });
  // The child ends first, so that the scratch folder is removed.
  const end = (): void => child.kill("SIGKILL");
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, end);
    undo.defer(() => void process.off(signal, end));
  }
  const report = { ok: (await child.exited) === 0, junit: readIfPresent(junit)?.toString() };
  if (report.ok && report.junit === undefined)
    throw new Failure("the tests were cut short: some code called process.exit");
  return report;
}

/** FTL's variables hold keys, tokens and the addresses of real nodes. */
function withoutOwnSettings(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith("FTL_")));
}
