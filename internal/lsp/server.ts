import {
  createConnection,
  DidChangeWatchedFilesNotification,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { version } from "../../package.json";
import { messageOf } from "../base/failure.ts";
import { completionsAt } from "./completion.ts";
import { directiveAt } from "./directive-at.ts";
import { hoverAt } from "./hover.ts";
import { Workspace } from "./workspace.ts";

const watchedFiles = "**/*.{ts,tsx,mts,cts,toml,json,sql,textproto}";

/** Speaks the Language Server Protocol, and ends the process when the editor says so or goes away. */
export function serveEditor(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): void {
  const connection = createConnection(input, output);
  const documents = new TextDocuments(TextDocument);
  const workspace = new Workspace((uri, diagnostics) => {
    connection.sendDiagnostics({ uri, diagnostics }).catch((error) => console.error(messageOf(error)));
  });
  let canWatch = false;

  connection.onInitialize(({ capabilities }) => {
    canWatch = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    return {
      serverInfo: { name: "ftl", version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        completionProvider: { triggerCharacters: [":", " "] },
        hoverProvider: true,
      },
    };
  });
  connection.onInitialized(() => {
    if (!canWatch) return;
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: watchedFiles }] })
      .catch((error) => connection.console.warn(`changes on disk are seen only at a save: ${messageOf(error)}`));
  });

  documents.onDidChangeContent(({ document }) => workspace.edited(document));
  documents.onDidClose(({ document }) => workspace.closed(document.uri));
  documents.onDidSave(({ document }) => workspace.changedOnDisk([document.uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => workspace.changedOnDisk(changes.map(({ uri }) => uri)));

  connection.onCompletion(({ textDocument: { uri }, position }) => {
    const document = documents.get(uri);
    const project = workspace.projectOf(uri);
    const directive = document && project && directiveAt(document, position);
    return directive ? completionsAt(directive, position, () => project.declarations(uri)) : null;
  });
  connection.onHover(({ textDocument: { uri }, position }) => {
    const document = documents.get(uri);
    const project = workspace.projectOf(uri);
    const directive = document && project && directiveAt(document, position);
    return directive ? hoverAt(directive, () => project.declarations(uri)) : null;
  });

  documents.listen(connection);
  connection.listen();
}
