/** Saves the files whose links were rewritten for a renamed file. VS Code does so for other refactorings only. */

import * as vscode from "vscode";
import { withoutLinks } from "../quoting";
import type { Session } from "../server/session";

/** A moved file gets its unsaved text back, and an undo reaches the links, a moment after the move is reported. */
const PATIENCE_MS = 10_000;

type Moves = vscode.FileRenameEvent["files"];

export function saveRewrittenLinks(session: Session): vscode.Disposable {
  /** The files of the rename under way, each with its text before the edit if it had unsaved changes. */
  let rewritten: { uri: vscode.Uri; unsaved?: string }[] = [];
  /** The last rename that rewrote links. Its undo and redo come with no request, and rewrite the same files. */
  let last: { moves: Moves; uris: vscode.Uri[] } | undefined;

  (session.middleware.workspace ??= {}).willRenameFiles = async (event, next) => {
    last = undefined;
    const edit = await next(event);
    rewritten = (edit?.entries() ?? []).map(([uri]) => {
      const document = openDocument(uri);
      return { uri, unsaved: document?.isDirty ? document.getText() : undefined };
    });
    // VS Code undoes nothing in a closed file. This keeps each open, with no tab, for some minutes.
    await Promise.allSettled(rewritten.map(({ uri }) => vscode.workspace.openTextDocument(uri)));
    return edit;
  };

  return vscode.workspace.onDidRenameFiles(async ({ files: moves }) => {
    const isUndo = last !== undefined && isReverse(moves, last.moves);
    const files: typeof rewritten = isUndo ? last!.uris.map((uri) => ({ uri })) : rewritten.splice(0);
    const uris: vscode.Uri[] = [];
    const missed: string[] = [];
    last = { moves, uris };
    const saves = files.map(async ({ uri, unsaved }) => {
      const place = afterMoves(uri, moves);
      if (!vscode.workspace.getConfiguration("files", place).get("refactoring.autoSave")) return;
      const document = await whenDirty(place, isUndo || place !== uri);
      if (!document && isUndo) missed.push(vscode.workspace.asRelativePath(place));
      // The user may have declined the edit, and then nothing of theirs is to be saved.
      if (!document || document.getText() === unsaved) return;
      uris.push(place);
      await document.save();
    });
    await Promise.all(saves);
    if (missed.length > 0)
      void vscode.window.showWarningMessage(
        withoutLinks(`The move was undone, but not the links in ${missed.join(", ")}.`),
      );
  });
}

function openDocument(uri: vscode.Uri): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri.toString());
}

function afterMoves(uri: vscode.Uri, moves: Moves): vscode.Uri {
  const move = moves.find(({ oldUri }) => `${uri.toString()}/`.startsWith(`${oldUri.toString()}/`));
  return move ? move.newUri.with({ path: move.newUri.path + uri.path.slice(move.oldUri.path.length) }) : uri;
}

function isReverse(moves: Moves, earlier: Moves): boolean {
  return moves.every(({ oldUri, newUri }) => afterMoves(newUri, earlier).toString() === oldUri.toString());
}

/** The file, if it has unsaved changes now, or gets them soon and `mayBeLate`. */
function whenDirty(uri: vscode.Uri, mayBeLate: boolean): Promise<vscode.TextDocument | undefined> {
  return new Promise((resolve) => {
    const settle = (document?: vscode.TextDocument) => {
      listeners.dispose();
      resolve(document);
    };
    const attempt = () => void (openDocument(uri)?.isDirty && settle(openDocument(uri)));
    const listeners = vscode.Disposable.from(
      vscode.workspace.onDidOpenTextDocument(attempt),
      vscode.workspace.onDidChangeTextDocument(attempt),
    );
    setTimeout(settle, mayBeLate ? PATIENCE_MS : 0).unref();
    attempt();
  });
}
