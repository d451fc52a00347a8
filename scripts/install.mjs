// Runs under plain Node, before anything is installed: `npm start` and `npm test` need no earlier step.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm writes its own copy of the lock at the end of each install.
if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  console.error("Installing dependencies, Bun included…");
  // Some packages ask for a newer Node. They run under Bun here, so those warnings are noise.
  process.exit(spawnSync("npm", ["ci", "--loglevel=error"], { stdio: "inherit" }).status ?? 1);
}
