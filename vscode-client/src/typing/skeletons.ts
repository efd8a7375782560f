/** An empty `.mef` or `.opsa` file offers a model to fill in, even while no server runs. */

import * as vscode from "vscode";
import { hasMefSuffix } from "../editor/recognize";
import type { Session } from "../server/session";
import SKELETONS from "./skeletons.json";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
/** Nothing, or the beginning of a root tag. */
const BEGUN_ROOT = /^(<\?xml [^>]*>)?\s*(<?)([\w-]*)\s*$/;
const MOST_LINES = 20;

export function offerSkeletons(session: Session): vscode.Disposable {
  const hint = vscode.window.createTextEditorDecorationType({
    after: {
      contentText: "Type < to choose a model to fill in.",
      color: new vscode.ThemeColor("editorGhostText.foreground"),
      fontStyle: "italic",
    },
  });

  function showHints(): void {
    for (const editor of vscode.window.visibleTextEditors.filter(({ document }) => isOurs(document))) {
      const { range, text } = editor.document.lineAt(0);
      editor.setDecorations(hint, editor.document.lineCount === 1 && !text ? [range] : []);
    }
  }

  const provider: vscode.CompletionItemProvider = {
    // A server that runs offers the same ones.
    provideCompletionItems: (document, position) =>
      !session.client && isOurs(document) ? skeletonsAt(document, position) : undefined,
  };
  showHints();
  return vscode.Disposable.from(
    hint,
    vscode.languages.registerCompletionItemProvider("xml", provider, "<"),
    vscode.window.onDidChangeVisibleTextEditors(showHints),
    vscode.workspace.onDidChangeTextDocument(({ document }) => isOurs(document) && showHints()),
  );
}

function isOurs(document: vscode.TextDocument): boolean {
  return hasMefSuffix(document.uri.path);
}

function skeletonsAt(document: vscode.TextDocument, position: vscode.Position): vscode.CompletionItem[] {
  const begun = document.lineCount <= MOST_LINES && BEGUN_ROOT.exec(document.getText());
  if (!begun) return [];
  const [, , bracket = "", word = ""] = begun;
  const start = position.with({ character: Math.max(0, position.character - bracket.length - word.length) });
  const declaration = document.offsetAt(start) === 0 ? DECLARATION : "";
  return Object.entries(SKELETONS).map(([label, lines], rank) => ({
    label,
    kind: vscode.CompletionItemKind.Snippet,
    sortText: String(rank),
    filterText: bracket + label,
    range: new vscode.Range(start, position),
    insertText: new vscode.SnippetString(`${declaration}${lines.join("\n")}\n`),
  }));
}
