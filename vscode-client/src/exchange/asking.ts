/** What the export and import commands share: the model that they are about, and the way to ask the server. */

import * as vscode from "vscode";
import type { RequestType } from "vscode-languageclient/node";
import type { Session } from "../server/session";
import { showFailure } from "../window";

export class Asking {
  constructor(
    readonly session: Session,
    readonly source: vscode.Uri,
  ) {}

  get textDocument(): { uri: string } {
    return { uri: this.source.toString() };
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
        if (!token.isCancellationRequested) showFailure(failure, error);
        return undefined;
      }
    });
  }
}

export function baseName(uri: vscode.Uri): string {
  return uri.path.slice(uri.path.lastIndexOf("/") + 1);
}
