/** Help while typing that LSP has no message for. Other XML files keep the editor's own ways. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { closeTags } from "./closing";
import { indentTags } from "./indentation";
import { offerSkeletons } from "./skeletons";
import { tameSuggestions } from "./suggestions";

export function assistTyping(session: Session, documents: MefDocuments): vscode.Disposable {
  return vscode.Disposable.from(
    closeTags(session, documents),
    indentTags(documents),
    offerSkeletons(session),
    tameSuggestions(session, documents),
  );
}
