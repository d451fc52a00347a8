import { createInterface } from "node:readline";
import { Failure, messageOf } from "../../internal/base/failure.ts";
import { decodeText } from "../../internal/base/text-file.ts";
import { splitStatements } from "../../internal/database/statements.ts";
import { command } from "../command.ts";
import { type Output, printable } from "../output.ts";
import { accessArgs, configuredUrl } from "./access.ts";
import { chooseDatabase, databaseArgs } from "./choose.ts";
import { ShellSession } from "./shell-session.ts";

const help = "End a statement with ; to run it. \\d lists the tables, \\d NAME the columns of one, and \\q leaves.";
const makeWayMs = 250;

export default command({
  description: "Run SQL on a database: typed at a prompt, piped in, or given as a flag",
  examples: ["ftl db shell", 'ftl db shell orders.main -c "select count(*) from orders"', "ftl db shell < seed.sql"],
  args: {
    ...databaseArgs,
    command: { type: "string", value: "SQL", short: "c", description: "Run this, and leave" },
    ...accessArgs,
  },
  async run(context) {
    const { args, out } = context;
    const chosen = await chooseDatabase(context, args.database);
    await using session = new ShellSession(context, { key: chosen.key, url: await configuredUrl(context, chosen) });
    if (args.command === undefined && out.interactive) return await prompt(session, chosen.key, out);

    const rows = args.command === undefined ? undefined : process.stdin;
    // Its line ends stay as they are, since they may be inside a value.
    const script = args.command ?? decodeText(await Bun.stdin.bytes(), "stdin");
    let rest = "";
    for (const piece of script.split(/^(?=\\)|(?<=^\\.*\r?\n)/m)) {
      const after = await feed(session, rest + piece, rows);
      if (after === undefined) return;
      rest = after;
    }
    if (rest !== "") await session.run(rest, rows);
    if (session.inTransaction) throw new Failure("the transaction was not committed, so it is rolled back");
  },
});

/** Runs the whole statements of `text` and returns the rest, or nothing if it is time to leave. */
async function feed(session: ShellSession, text: string, rows?: NodeJS.ReadableStream): Promise<string | undefined> {
  const [word, table] = text
    .trim()
    .replace(/;$/, "")
    .split(/\s+(.*)/);
  if (word === "\\q") return undefined;
  if (word?.startsWith("\\")) {
    if (word !== "\\d" && word !== "\\dt") throw new Failure(`there is no command ${word}`, help);
    await session.describe(table);
    return "";
  }
  const { statements, rest } = splitStatements(text);
  for (const statement of statements) await session.run(statement, rows);
  return rest;
}

async function prompt(session: ShellSession, key: string, out: Output): Promise<void> {
  await session.connect();
  out.note(help);
  const lines = createInterface({ input: process.stdin, output: process.stderr, historySize: 1000 });
  let rest: string | undefined = "";
  let running = false;
  let makingWay = Promise.resolve();
  const ask = (): void => {
    lines.setPrompt(`${key}${session.inTransaction ? "*" : ""}${rest === "" ? ">" : "-"} `);
    if (!Reflect.get(lines, "closed")) lines.prompt();
  };
  lines.on("SIGINT", () => {
    if (running) return session.cancel();
    rest = "";
    lines.write(null, { ctrl: true, name: "e" });
    lines.write(null, { ctrl: true, name: "u" });
    ask();
  });
  const timer = setInterval(() => {
    if (!running) makingWay = makingWay.then(() => session.makeWay());
  }, makeWayMs);

  ask();
  for await (const line of lines) {
    running = true;
    await makingWay;
    rest = await feed(session, `${rest}${line}\n`).catch((error) => {
      const hint = error instanceof Failure && error.hint ? `\n  ${printable(error.hint)}` : "";
      out.note(`${out.style("red", "error:")} ${printable(messageOf(error))}${hint}`);
      return "";
    });
    running = false;
    if (rest === undefined) break;
    ask();
  }
  clearInterval(timer);
  lines.close();
  await makingWay;
}
