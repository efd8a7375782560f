/** Leads the cursor through the values that a quick fix has left open. */

import * as vscode from "vscode";

/** The fix has been applied already. Adding only the tab stops keeps its layout, which a snippet would indent anew. */
export function fillBlanks(): vscode.Disposable {
  return vscode.commands.registerCommand(
    "mef.fillBlanks",
    async (address: string, blanks: { line: number; character: number }[]) => {
      const uri = vscode.Uri.parse(address);
      // A snippet takes effect only in the active editor.
      const { document } = await vscode.window.showTextDocument(uri, { preview: false });
      // VS Code leaves a snippet that changes nothing at once, so each stop rewrites the quote after it.
      const stops = blanks.map(({ line, character }, index) => {
        const quote = new vscode.Range(line, character, line, character + 1);
        const stop = new vscode.SnippetString().appendTabstop(index + 1).appendText(document.getText(quote));
        return vscode.SnippetTextEdit.replace(quote, stop);
      });
      const edit = new vscode.WorkspaceEdit();
      edit.set(uri, stops);
      await vscode.workspace.applyEdit(edit);
    },
  );
}
