/** What the export and import commands share: the model that they are about, and the way to ask the server. */

import * as vscode from "vscode";
import type { RequestType } from "vscode-languageclient/node";
import type { Session } from "../server/session";

export class Asking {
  constructor(
    readonly session: Session,
    readonly source: vscode.Uri,
  ) {}

  get textDocument(): { uri: string } {
    return { uri: this.source.toString() };
  }

  /** Where a dialog starts: beside the model. */
  suggest(name: string): vscode.Uri | undefined {
    const folder =
      this.source.scheme === "untitled"
        ? vscode.workspace.workspaceFolders?.[0]?.uri
        : vscode.Uri.joinPath(this.source, "..");
    return folder && vscode.Uri.joinPath(folder, name);
  }

  /** Gives undefined if the user cancels, or after showing the server's refusal, which follows `failure`. */
  ask<P, R>(
    type: RequestType<P, R, void>,
    params: P,
    title: string,
    failure: string,
  ): Thenable<R | undefined> {
    const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
    return vscode.window.withProgress(options, async (_, token) => {
      try {
        if (!this.session.client) throw new Error("the MEF server is not running");
        return await this.session.client.sendRequest(type, params, token);
      } catch (error) {
        const cause = error instanceof Error ? error.message : String(error);
        if (!token.isCancellationRequested)
          void vscode.window.showErrorMessage(plain(`${failure}: ${cause}`));
        return undefined;
      }
    });
  }
}

export function baseName(uri: vscode.Uri): string {
  return uri.path.slice(uri.path.lastIndexOf("/") + 1);
}

/** A notification would make a link of `[text](target)` in a name or a cell. */
export function plain(text: string): string {
  return text.replaceAll("](", "] (");
}
