const { commands, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

exports.activate = async (context) => {
  const command = workspace.getConfiguration("ftl").get("path");
  const documentSelector = ["typescript", "typescriptreact"].map((language) => ({ scheme: "file", language }));
  const client = new LanguageClient("ftl", "FTL", { command, args: ["lsp"] }, { documentSelector });
  context.subscriptions.push(
    client,
    commands.registerCommand("ftl.restart", () => client.restart()),
  );
  await client.start();
};
