/** Writes the end tag when a start tag or `</` is typed. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import { closeTagRequest } from "../protocol";
import type { Session } from "../server/session";
import { onDidType, textBefore } from "./keys";
import { closingSnippet } from "./tags";

const CURSOR = "$0";
const MOST_ATTEMPTS = 20;

export function closeTags(session: Session, documents: MefDocuments): vscode.Disposable {
  return onDidType(documents, (editor, position) => {
    const { document } = editor;
    if (/(>|<\/)$/.test(textBefore(document, position)) && isWanted(document))
      void closeTag(session, editor, position);
  });
}

function isWanted(document: vscode.TextDocument): boolean {
  const anotherExtensionCloses =
    vscode.extensions.getExtension("redhat.vscode-xml")?.isActive &&
    vscode.workspace.getConfiguration("xml", document).get("completion.autoCloseTags");
  return !!vscode.workspace.getConfiguration("mef").get("autoCloseTags") && !anotherExtensionCloses;
}

async function closeTag(session: Session, editor: vscode.TextEditor, position: vscode.Position) {
  const { document } = editor;
  const tag = textBefore(document, position);
  const lengthAfter = (place: vscode.Position) =>
    document.offsetAt(new vscode.Position(document.lineCount, 0)) - document.offsetAt(place);
  const rest = lengthAfter(position);
  const snippet = await snippetAt(session, document, position);
  // VS Code refuses the insertion if a key came meanwhile, and then it is tried behind that key.
  for (let attempt = 0; snippet && attempt < MOST_ATTEMPTS; attempt++) {
    const cursor = editor.selection.active;
    const hasOnlyTypedOn = lengthAfter(cursor) === rest && textBefore(document, position) === tag;
    if (vscode.window.activeTextEditor !== editor || !hasOnlyTypedOn) return;
    if (await insert(editor, snippet, new vscode.Range(position, cursor))) return;
  }
}

async function snippetAt(session: Session, document: vscode.TextDocument, position: vscode.Position) {
  const early = session.client ? undefined : closingSnippet(document.getText(), document.offsetAt(position));
  // Let the language client see this change too, so that the request follows it, and let the cursor arrive.
  await new Promise((resolve) => setTimeout(resolve));
  const textDocument = { uri: document.uri.toString() };
  const { line, character } = position;
  return (
    early ??
    (await session.request(closeTagRequest, { textDocument, position: { line, character } }))?.snippet
  );
}

/** Leaves the text as if the end tag had come before the keys in `typed`. Gives whether that is settled. */
async function insert(editor: vscode.TextEditor, snippet: string, typed: vscode.Range): Promise<boolean> {
  const text = editor.document.getText(typed);
  const isAfterStartTag = snippet.startsWith(CURSOR);
  if (!text || (isAfterStartTag && !/[<\r\n]/.test(text)))
    return editor.insertSnippet(new vscode.SnippetString(snippet), typed.end);
  const nextLine = /^\r?\n[ \t]*([^>/\r\n]*)$/.exec(text)?.[1];
  if (nextLine === undefined) return true;
  const split = new vscode.SnippetString(isAfterStartTag ? "\n\t" : `${snippet}\n`).appendText(nextLine);
  if (isAfterStartTag) split.value += snippet.replace(CURSOR, () => `${CURSOR}\n`);
  return editor.insertSnippet(split, typed);
}
