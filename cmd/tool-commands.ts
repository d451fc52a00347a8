import type { Entry, Group } from "./command.ts";
import type { Shell } from "./completion/scripts.ts";

export const toolCommands: Group["commands"] = {
  test: () => import("./test.ts"),
  lsp: () => import("./lsp.ts"),
  completion: {
    description: "Print a script that makes a shell complete ftl's commands",
    commands: { bash: completionFor("bash"), zsh: completionFor("zsh"), fish: completionFor("fish") },
  },
};

function completionFor(shell: Shell): Entry {
  return async () => ({ default: (await import("./completion/command.ts")).default(shell) });
}
