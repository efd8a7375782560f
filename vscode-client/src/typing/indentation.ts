/** Enter indents after a start tag and splits an empty element, and an end tag outdents its line. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import { BEGINS_WITH_END_TAG, LONE_FINISHED_TAG, OPENS_ELEMENT } from "./tags";

const { Indent, IndentOutdent, None, Outdent } = vscode.IndentAction;
const RULES: vscode.LanguageConfiguration = {
  onEnterRules: [
    { beforeText: OPENS_ELEMENT, afterText: BEGINS_WITH_END_TAG, action: { indentAction: IndentOutdent } },
    { beforeText: OPENS_ELEMENT, action: { indentAction: Indent } },
    { beforeText: LONE_FINISHED_TAG, afterText: BEGINS_WITH_END_TAG, action: { indentAction: Outdent } },
    // Left to the indentation rules, VS Code would count the space after `<!--` as indentation.
    { beforeText: /^/, action: { indentAction: None } },
  ],
  indentationRules: { increaseIndentPattern: OPENS_ELEMENT, decreaseIndentPattern: BEGINS_WITH_END_TAG },
};

/** VS Code has such rules only for a whole language, so they are taken away while other XML is edited. */
export function indentTags(documents: MefDocuments): vscode.Disposable {
  let rules: vscode.Disposable | undefined;

  function update(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (document?.languageId !== "xml") return;
    if (!documents.isOtherXml(document)) {
      rules ??= vscode.languages.setLanguageConfiguration("xml", RULES);
    } else {
      rules?.dispose();
      rules = undefined;
    }
  }

  update();
  return vscode.Disposable.from(
    vscode.window.onDidChangeActiveTextEditor(update),
    documents.onDidChange(update),
    { dispose: () => void rules?.dispose() },
  );
}
