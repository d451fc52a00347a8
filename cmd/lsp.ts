import { command } from "./command.ts";

export default command({
  description: "Run the language server, for an editor",
  examples: ["ftl lsp"],
  args: { stdio: { type: "boolean", description: "Talk over stdin and stdout, as it does anyway" } },
  async run() {
    const { serveEditor } = await import("../internal/lsp/server.ts");
    serveEditor(process.stdin, process.stdout);
  },
});
