/** Saves the files whose links were rewritten for a renamed file. VS Code does so for other refactorings only. */

import * as vscode from "vscode";
import type { Session } from "../server/session";

/** VS Code gives a moved file its unsaved text back a moment after it reports the move. */
const RESTORE_MS = 10_000;

export function saveRewrittenLinks(session: Session): vscode.Disposable {
  /** The files of the rename under way, each with its text before the edit if it had unsaved changes. */
  let rewritten: { uri: vscode.Uri; unsaved?: string }[] = [];

  (session.middleware.workspace ??= {}).willRenameFiles = async (event, next) => {
    const edit = await next(event);
    rewritten = (edit?.entries() ?? []).map(([uri]) => {
      const document = openDocument(uri);
      return { uri, unsaved: document?.isDirty ? document.getText() : undefined };
    });
    return edit;
  };

  return vscode.workspace.onDidRenameFiles(({ files }) => {
    for (const { uri, unsaved } of rewritten.splice(0)) {
      const place = afterMoves(uri, files);
      if (!vscode.workspace.getConfiguration("files", place).get("refactoring.autoSave")) continue;
      // The user may have declined the edit, and then nothing of theirs is to be saved.
      const saveIfEdited = (document?: vscode.TextDocument) => {
        if (!document?.isDirty) return false;
        if (document.getText() !== unsaved) void document.save();
        return true;
      };
      if (!saveIfEdited(openDocument(place)) && place !== uri) whenRestored(place, saveIfEdited);
    }
  });
}

function openDocument(uri: vscode.Uri): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
}

function afterMoves(uri: vscode.Uri, moves: vscode.FileRenameEvent["files"]): vscode.Uri {
  const move = moves.find(({ oldUri }) => `${uri.toString()}/`.startsWith(`${oldUri.toString()}/`));
  return move ? move.newUri.with({ path: move.newUri.path + uri.path.slice(move.oldUri.path.length) }) : uri;
}

/** Calls `attempt` as the file opens and changes, until it succeeds. */
function whenRestored(uri: vscode.Uri, attempt: (document?: vscode.TextDocument) => boolean): void {
  const retry = () => void (attempt(openDocument(uri)) && listeners.dispose());
  const listeners: vscode.Disposable = vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(retry),
    vscode.workspace.onDidChangeTextDocument(retry),
  );
  setTimeout(() => void listeners.dispose(), RESTORE_MS).unref();
}
