import { Failure, messageOf } from "../internal/base/failure.ts";
import { findTests } from "../internal/testing/find-tests.ts";
import { runTests } from "../internal/testing/run-tests.ts";
import { buildProject } from "./build-project.ts";
import { command } from "./command.ts";
import { durationFlag } from "./duration-flag.ts";
import { UsageError } from "./flags.ts";
import { presetArgs } from "./preset-args.ts";
import { openProject } from "./project-context.ts";

export default command({
  description: "Build the project and run its *.test.ts files",
  examples: ["ftl test", "ftl test orders --name checkout", "ftl test --coverage"],
  args: {
    filter: { type: "rest", description: "Test files, folders, or parts of their paths (default: all)" },
    name: {
      type: "string",
      value: "PATTERN",
      short: "t",
      description: "Run only the tests whose names match this regular expression",
    },
    timeout: { type: "string", value: "DURATION", default: "5s", description: "How long one test may take" },
    bail: { type: "boolean", description: "Stop at the first failure" },
    coverage: { type: "boolean", description: "Show which lines ran, and write coverage/lcov.info" },
    updateSnapshots: { type: "boolean", short: "u", description: "Rewrite the snapshots that differ" },
    junit: { type: "string", value: "FILE", description: "Write a JUnit report" },
    logs: { type: "boolean", description: "Print what the modules log" },
    ...presetArgs,
  },
  async run({ args, out }) {
    const flags = [
      `--timeout=${durationFlag("--timeout", args.timeout)}`,
      ...(args.name === undefined ? [] : [`--test-name-pattern=${checkedPattern(args.name)}`]),
      ...(args.bail ? ["--bail"] : []),
      ...(args.coverage ? ["--coverage", "--coverage-reporter=text", "--coverage-reporter=lcov"] : []),
      ...(args.updateSnapshots ? ["--update-snapshots"] : []),
    ];
    // Neither this machine's switch nor the project's default counts: either may name production.
    const isTold = args.profile !== undefined || args.localProfile || args.cloudProfile || process.env.FTL_PROFILE;
    const project = await openProject(process.cwd(), isTold ? args : { ...args, profile: "default" }, out);
    const { name, kind } = await project.profile();
    if (kind === "remote")
      throw new Failure(`tests cannot use the remote profile ${name}`, "choose a local one with --profile");

    const sources = await project.modules(args.presets);
    const files = findTests(project.root, sources, args.filter, (message) => out.warn(message));
    const { modules: built } = await buildProject({ args, out, project: async () => project });
    const { ok, junit } = await runTests({
      project,
      sources,
      built,
      files,
      flags,
      printLogs: args.logs,
      keepStdout: out.json,
      progress: (label, work) => out.progress(label, work),
      log: ({ message }) => out.warn(message),
    });
    if (args.junit !== undefined && junit !== undefined) await writeReport(args.junit, junit);
    out.result({ ok, ...countsOf(junit) }, () => "");
    if (!ok) process.exitCode = 1;
  },
});

function checkedPattern(pattern: string): string {
  try {
    new RegExp(pattern);
    return pattern;
  } catch (error) {
    throw new UsageError(`--name is "${pattern}": ${messageOf(error)}`, "put a \\ before a character such as ( or [");
  }
}

async function writeReport(path: string, junit: string): Promise<void> {
  try {
    await Bun.write(path, junit);
  } catch (error) {
    throw new Failure(`the report cannot be written to ${path}: ${messageOf(error)}`);
  }
}

function countsOf(junit = ""): Record<"passed" | "failed" | "skipped", number> {
  const count = (name: string): number =>
    Number(new RegExp(`<testsuites [^>]*\\b${name}="(\\d+)"`).exec(junit)?.[1] ?? 0);
  const [failed, skipped] = [count("failures"), count("skipped")];
  return { passed: count("tests") - failed - skipped, failed, skipped };
}
