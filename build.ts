import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Failure } from "./internal/base/failure.ts";
import { compile, root } from "./scripts/compile.ts";
import { release } from "./scripts/release/release.ts";

const { values } = parseArgs({
  options: { out: { type: "string" }, release: { type: "boolean" }, "base-url": { type: "string" } },
});

try {
  if (values.release) await release(resolve(values.out ?? join(root, "dist/release")), values["base-url"]);
  else if (values["base-url"] !== undefined) throw new Failure("--base-url is for a release", "pass --release too");
  else await compile(resolve(values.out ?? join(root, "dist/ftl")));
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(`error: ${error.message}${error.hint ? `\n  ${error.hint}` : ""}`);
  process.exitCode = 1;
}
