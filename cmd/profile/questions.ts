import { confirm, select, text } from "@clack/prompts";
import { urlProblem } from "../../internal/project/remote.ts";
import { answered } from "../hidden-input.ts";

/** Asks what the flags of `ftl profile new` would have said. */
export async function askForProfile() {
  const kind = await choose("Where does its cluster run?", { local: "on this machine", remote: "behind a URL" });
  return kind === "local" ? askLocal() : askRemote();
}

async function askLocal() {
  const secrets = await choose("Where are its secrets kept?", {
    inline: "sealed, in the repository",
    "1password": "in a vault",
    env: "in environment variables",
  });
  const vault =
    secrets === "1password"
      ? await ask("Which vault?", (name) => (name ? undefined : "It cannot be empty"))
      : undefined;
  const configuration = await choose("Where is its config kept?", {
    inline: "in the repository",
    env: "in environment variables",
  });
  return { secrets, vault, configuration };
}

async function askRemote() {
  const remote = await ask("What is the cluster's admin URL?", (url) => urlProblem(url, true)?.message);
  const insecure = urlProblem(remote, false);
  const question = { message: `${insecure?.message}. Allow that?`, initialValue: false, output: process.stderr };
  const allowInsecure = insecure !== undefined && answered(await confirm(question));
  if (insecure && !allowInsecure) throw insecure;
  const auth = await choose("How do you sign in?", {
    token: "kept in your config folder",
    oauth2: "in a browser",
    none: "",
  });
  return { remote, allowInsecure, oauth2: auth === "oauth2", staticToken: auth === "token" ? "-" : undefined };
}

async function choose<Choice extends string>(message: string, hints: Record<Choice, string>): Promise<Choice> {
  const options = Object.entries<string>(hints).map(([value, hint]) => ({ value, hint }));
  return answered(await select<string>({ message, options, output: process.stderr })) as Choice;
}

async function ask(message: string, problemOf: (answer: string) => string | undefined): Promise<string> {
  const validate = (answer = "") => problemOf(answer.trim());
  return answered(await text({ message, validate, output: process.stderr })).trim();
}
