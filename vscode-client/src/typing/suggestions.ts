/** Opens the suggestion list inside quotes, and keeps it from replacing a new name. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { setContext } from "../window";
import { onDidType, textBefore } from "./keys";

const IN_QUOTES = /=\s*("[^"]*|'[^']*)$/;
const IN_NAME = /\s(name|state|functional-event|event-tree|file|href)\s*=\s*("[^"]*|'[^']*)$/;
const JOINING_MS = 2000;

export function tameSuggestions(session: Session, documents: MefDocuments): vscode.Disposable {
  const provider: vscode.CompletionItemProvider = {
    async provideCompletionItems(document, position) {
      const isMef = documents.isMef(document);
      const isInName = isMef && IN_NAME.test(textBefore(document, position));
      // The key bindings in package.json then let Tab go to a snippet's next stop, until an arrow picks a
      // suggestion. The list waits for this answer, so it never shows before they know.
      await setContext("mef.typingName", isInName);
      return isMef && position.character > 0
        ? new vscode.CompletionList([hiddenItem(position)], isInName)
        : undefined;
    },
  };
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider("xml", provider, ..."<\"' ./"),
    suggestInQuotes(session, documents),
  );
}

/**
 * VS Code fills the list with words from open files when no extension has an item, and its setting against
 * that holds for all XML. This item prevents it, and never shows, since it does not match what it would replace.
 */
function hiddenItem(position: vscode.Position): vscode.CompletionItem {
  return { label: " ", filterText: "\0", range: new vscode.Range(position.translate(0, -1), position) };
}

/** VS Code takes attribute values for strings, where it does not suggest, yet every MEF name stands in one. */
function suggestInQuotes(session: Session, documents: MefDocuments): vscode.Disposable {
  let opening = 0;
  let stateSince = 0;
  // If a quick typist has left the quotes by then, a list of elements would open, and Enter would insert one.
  // The same goes for the end of a tag, where VS Code asks again by itself when a new server joins.
  session.middleware.provideCompletionItem = (document, position, context, token, next) => {
    const before = textBefore(document, position);
    const isJoining = session.state !== "running" || Date.now() - stateSince < JOINING_MS;
    const isLate = (opening > 0 && !IN_QUOTES.test(before)) || (isJoining && before.endsWith(">"));
    return isLate && !context.triggerCharacter ? undefined : next(document, position, context, token);
  };

  async function open(): Promise<void> {
    opening++;
    try {
      await vscode.commands.executeCommand("editor.action.triggerSuggest", { auto: true });
    } finally {
      opening--;
    }
  }

  return vscode.Disposable.from(
    session.onDidChangeState(() => (stateSince = Date.now())),
    onDidType(documents, ({ document }, position) => {
      const editor = vscode.workspace.getConfiguration("editor", document);
      const isFirstLetter = /=["']\p{L}$/u.test(textBefore(document, position));
      if (isFirstLetter && editor.get("suggestOnTriggerCharacters")) void open();
    }),
  );
}
