/** Writes the end tag when a start tag or `</` is typed. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import { type Closing, closeTagRequest } from "../protocol";
import type { Session } from "../server/session";
import { onDidType, textBefore } from "./keys";
import { closingSnippet } from "./tags";

const CURSOR = "$0";
const MOST_ATTEMPTS = 20;

export function closeTags(session: Session, documents: MefDocuments): vscode.Disposable {
  return onDidType(documents, (editor, position, cursors) => {
    const { document } = editor;
    if (cursors === 1 && /(>|<\/)$/.test(textBefore(document, position)) && isWanted(document))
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
  const closing = await closingAt(session, document, position);
  // VS Code refuses the insertion if a key came meanwhile, and then it is tried behind that key.
  for (let attempt = 0; closing && attempt < MOST_ATTEMPTS; attempt++) {
    const cursor = editor.selection.active;
    const hasOnlyTypedOn = lengthAfter(cursor) === rest && textBefore(document, position) === tag;
    if (vscode.window.activeTextEditor !== editor || !hasOnlyTypedOn) return;
    if (await insert(editor, closing, new vscode.Range(position, cursor))) return;
  }
}

async function closingAt(session: Session, document: vscode.TextDocument, position: vscode.Position) {
  const snippet = !session.client && closingSnippet(document.getText(), document.offsetAt(position));
  // Let the language client see this change too, so that the request follows it, and let the cursor arrive.
  await new Promise((resolve) => setTimeout(resolve));
  if (snippet) return { snippet };
  const textDocument = { uri: document.uri.toString() };
  const { line, character } = position;
  return session.request(closeTagRequest, { textDocument, position: { line, character } });
}

/** Leaves the text as if the end tag had come before the keys in `typed`. Gives whether that is settled. */
async function insert(editor: vscode.TextEditor, { snippet, indent }: Closing, typed: vscode.Range) {
  const put = (text: string, place: vscode.Range | vscode.Position) =>
    editor.insertSnippet(new vscode.SnippetString(text), place);
  const text = editor.document.getText(typed);
  const onNextLine = /^\r?\n[ \t]*([^>/\r\n]*)$/.exec(text)?.[1]?.replace(/[\\$}]/g, "\\$&");
  if (snippet.startsWith(CURSOR)) {
    if (!/[<\r\n]/.test(text)) return put(snippet, typed.end);
    const endTag = snippet.slice(CURSOR.length);
    return onNextLine === undefined || put(`\n\t${onNextLine}${CURSOR}\n${endTag}`, typed);
  }
  if (text && onNextLine === undefined) return true;
  // VS Code outdents the line by itself only if it has caught up with colouring the lines above.
  if (indent === undefined) return put(text ? `${snippet}\n${onNextLine}` : snippet, typed);
  const wholeLine = typed.with(typed.start.with({ character: 0 }));
  return put(`${indent}</${snippet}${text && `\n${indent}${onNextLine}`}`, wholeLine);
}
