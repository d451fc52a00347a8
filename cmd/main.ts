import { version } from "../package.json";

// Every import is lazy: the binary also starts as each runner, and pays only for the part that it uses.
const argv = process.argv.slice(2);

if (/^(--json )?(--version|-v|version)( --json)?$/.test(argv.join(" "))) {
  console.log(argv.includes("--json") ? JSON.stringify({ version }) : `ftl ${version}`);
} else if (argv[0] === "__runner") {
  await import("../internal/runner/main.ts");
} else if (argv[0] === "__builder") {
  await import("../internal/build/builder-main.ts");
} else if (argv[0] === "__database") {
  await import("../internal/database/local/engine-main.ts");
} else {
  const [{ runCli }, { commands }] = await Promise.all([import("./cli.ts"), import("./commands.ts")]);
  await runCli(commands, argv);
}
