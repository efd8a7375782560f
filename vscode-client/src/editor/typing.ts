/** Help while typing that LSP has no message for: closing tags, and suggesting inside quotes. */

import * as vscode from "vscode";
import { closeTagRequest } from "../protocol";
import type { Session } from "../server/session";
import type { MefDocuments } from "./documents";

export function assistTyping(session: Session, documents: MefDocuments): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
    const editor = vscode.window.activeTextEditor;
    const [change, ...others] = contentChanges;
    const isUndoOrRedo = reason !== undefined;
    if (editor?.document !== document || !documents.has(document) || isUndoOrRedo) return;
    if (change?.text.length !== 1 || others.length > 0) return;
    const position = change.range.start.translate(0, 1);
    const before = document.getText(
      new vscode.Range(position.with({ character: Math.max(0, position.character - 3) }), position),
    );
    if (/(>|<\/)$/.test(before)) void closeTag(session, editor, position);
    else if (/=["']\p{L}$/u.test(before)) void suggest(editor);
  });
}

async function closeTag(
  session: Session,
  editor: vscode.TextEditor,
  position: vscode.Position,
): Promise<void> {
  const { document } = editor;
  if (!vscode.workspace.getConfiguration("mef").get("autoCloseTags") || anotherExtensionCloses(document))
    return;
  const version = document.version;
  // Let the language client see this change too, so that the request follows it.
  await new Promise((resolve) => setTimeout(resolve));
  const textDocument = { uri: document.uri.toString() };
  const { line, character } = position;
  const result = await session.request(closeTagRequest, { textDocument, position: { line, character } });
  if (result && document.version === version && vscode.window.activeTextEditor === editor) {
    await editor.insertSnippet(new vscode.SnippetString(result.snippet), position);
  }
}

function anotherExtensionCloses(document: vscode.TextDocument): boolean {
  const xmlSettings = vscode.workspace.getConfiguration("xml", document);
  return (
    !!vscode.extensions.getExtension("redhat.vscode-xml")?.isActive &&
    !!xmlSettings.get("completion.autoCloseTags")
  );
}

/** VS Code takes attribute values for strings, where it does not suggest, yet every MEF name stands in one. */
async function suggest({ document }: vscode.TextEditor): Promise<void> {
  if (vscode.workspace.getConfiguration("editor", document).get("suggestOnTriggerCharacters")) {
    await vscode.commands.executeCommand("editor.action.triggerSuggest", { auto: true });
  }
}
