import { expect, test } from "bun:test";
import { contextHeaderProblem } from "./call-context.ts";
import { parseCron } from "./cron.ts";
import { parseSchema } from "./text/parse.ts";
import { TypeIndex } from "./type-index.ts";
import { validateSchema } from "./validate/schema.ts";
import { checkModuleShape } from "./validate/shape.ts";

function check(decls, module = "m") {
  const [problem] = validateSchema(parseSchema(`realm r { module ${module} { ${decls} } }`));
  if (problem) throw new Error(problem.message);
}

function checkHeader(name) {
  const problem = contextHeaderProblem(name);
  if (problem) throw new Error(problem);
}

const dayMs = 86_400_000;
const retried = (policy) => check(`verb v(Unit) Unit +retry ${policy}`);
const timed = (ms) => check(`verb v(Unit) Unit +timeout ${ms}ms`);
const partitioned = (count) => check(`topic t Int +partitions ${count}`);

function aliased(count) {
  const chain = Array.from({ length: count }, (_, n) => `typealias A${n} ${n === 0 ? "Int" : `m.A${n - 1}`}`);
  const { modules } = parseSchema(`realm r { module m { ${chain.join(" ")} } }`).realms[0];
  new TypeIndex(modules).unalias({ kind: "ref", ref: { module: "m", name: `A${count - 1}` } });
}

/** Above the arrays are the module, its list of declarations and the config, and below them is the Int. */
function nestedModule(levels) {
  let type = { kind: "int" };
  for (let level = 4; level < levels; level++) type = { kind: "array", element: type };
  return { name: "m", decls: [{ kind: "config", name: "c", type }] };
}

function validateNested(levels) {
  const [problem] = validateSchema({ realms: [{ name: "r", modules: [nestedModule(levels)] }] });
  if (problem) throw new Error(problem.message);
}

test.each([
  ["the nesting of JSON that is read", 128, 129, (n) => checkModuleShape(nestedModule(n)), "deeper than 128"],
  ["the nesting of JSON that is built", 128, 129, validateNested, "deeper than 128"],
  ["a chain of aliases", 256, 257, aliased, "stands for itself"],
  ["a module's name", 128, 129, (n) => check("", "m".repeat(n)), "module name"],
  ["a declaration's name", 256, 257, (n) => check(`data ${"D".repeat(n)} {}`), "is not a valid data name"],
  ["a header's name", 128, 129, (n) => checkHeader("h".repeat(n)), "is not a header name"],
  ["the nesting of a type", 64, 65, (n) => check(`config c ${"[".repeat(n)}Int${"]".repeat(n)}`), "deeper than 64"],
  ["partitions", 1024, 1025, partitioned, "from 1 to 1024"],
  ["partitions", 1, 0, partitioned, "from 1 to 1024"],
  ["attempts", 1e6, 1e6 + 1, (n) => retried(`${n} 1s 1s`), "from 0 to 1000000"],
  ["a backoff", 1, 0, (ms) => retried(`1 ${ms}ms 1s`), "at least 1ms"],
  ["a backoff", 365 * dayMs, 365 * dayMs + 1, (ms) => retried(`1 1s ${ms}ms`), "is above 365d"],
  ["a timeout", 1, 0, timed, "from 1ms to 24d"],
  ["a timeout", 24 * dayMs, 24 * dayMs + 1, timed, "from 1ms to 24d"],
  ["a cron interval", 1000, 999, (ms) => parseCron(`${ms}ms`), "the shortest interval is 1s"],
])("%s may be %d, but not %d", (_, bound, past, use, message) => {
  use(bound);
  expect(() => use(past)).toThrow(message);
});
