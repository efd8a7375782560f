/** Small things that several features ask of VS Code's window. */

import * as vscode from "vscode";
import type { TextDocumentPositionParams } from "vscode-languageclient/node";
import { withoutLinks } from "./quoting";

export function cursor(editor = vscode.window.activeTextEditor): TextDocumentPositionParams | undefined {
  if (!editor) return undefined;
  const { line, character } = editor.selection.active;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}

/** Sets a key for the `when` clauses of package.json. */
export function setContext(key: string, value: unknown): Thenable<unknown> {
  return vscode.commands.executeCommand("setContext", key, value);
}

export function showFailure(failure: string, error: unknown): void {
  const cause = error instanceof Error ? error.message : String(error);
  void vscode.window.showErrorMessage(withoutLinks(`${failure}: ${cause}`));
}

/** Where a file dialog starts: in the folder of a file of the model. */
export function beside(file: vscode.Uri, name: string): vscode.Uri | undefined {
  const folder =
    file.scheme === "untitled"
      ? vscode.workspace.workspaceFolders?.[0]?.uri
      : vscode.Uri.joinPath(file, "..");
  return folder && vscode.Uri.joinPath(folder, name.replace(/[^\p{L}\p{N}_.-]+/gu, "-"));
}
