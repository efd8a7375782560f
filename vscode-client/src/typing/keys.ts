/** Tells typing from other changes of the text. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";

const LOOK_BACK = 500;

/** Calls back with the position after each character that is typed in a MEF file, at the first of its cursors. */
export function onDidType(
  documents: MefDocuments,
  listener: (editor: vscode.TextEditor, position: vscode.Position, cursors: number) => void,
): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
    const editor = vscode.window.activeTextEditor;
    const change = contentChanges.at(-1); // They come from the end of the text to its start.
    const isUndoOrRedo = reason !== undefined;
    if (editor?.document !== document || !change || isUndoOrRedo) return;
    // When the slash of an end tag outdents its line, the change holds the line's start too.
    if (/^(\S|[ \t]*<\/)$/.test(change.text) && documents.isMef(document))
      listener(editor, change.range.start.translate(0, change.text.length), contentChanges.length);
  });
}

/** The end of the line so far: a whole model may stand on one line. */
export function textBefore(document: vscode.TextDocument, position: vscode.Position): string {
  const start = position.with({ character: Math.max(0, position.character - LOOK_BACK) });
  return document.getText(new vscode.Range(start, position));
}
