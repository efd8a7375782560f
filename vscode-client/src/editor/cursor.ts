import * as vscode from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient/node";

/** That of the active editor. */
export function cursor(): TextDocumentPositionParams | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const { line, character } = editor.selection.active;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}
