/** Knows which open documents are MEF, and starts the server at the first one. */

import * as vscode from "vscode";
import { debounce } from "../debounce";
import { type FileStatus, statusRequest } from "../protocol";
import { DOCUMENTS } from "../server/client";
import type { Session } from "../server/session";
import { setContext } from "../window";
import { isProjectFile, looksLikeMef, looksLikeOtherXml } from "./recognize";

const HEAD = new vscode.Range(0, 0, 5_000, 0);

export class MefDocuments {
  private statuses = new Map<vscode.TextDocument, FileStatus | undefined>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    context: vscode.ExtensionContext,
    private readonly session: Session,
  ) {
    const refresh = debounce(150, () => this.refresh());
    context.subscriptions.push(
      vscode.workspace.onDidOpenTextDocument(refresh),
      vscode.workspace.onDidCloseTextDocument(refresh),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isServed(document) && !this.has(document)) refresh();
      }),
      session.onDidChangeState(refresh),
      // An edit elsewhere, or to mef.toml, can move a file into another model.
      session.onDidChangeResults(debounce(500, refresh)),
    );
    refresh();
  }

  get all(): vscode.TextDocument[] {
    return [...this.statuses.keys()];
  }

  has(document: vscode.TextDocument): boolean {
    return this.statuses.has(document);
  }

  /** Like `has`, but right from the key that makes a file MEF. */
  isMef(document: vscode.TextDocument): boolean {
    return this.has(document) || (isXml(document) && looksLikeMef(document.uri.path, document.getText(HEAD)));
  }

  isOtherXml(document: vscode.TextDocument): boolean {
    return !this.has(document) && looksLikeOtherXml(document.uri.path, document.getText(HEAD));
  }

  status(document: vscode.TextDocument): FileStatus | undefined {
    return this.statuses.get(document);
  }

  private async refresh(): Promise<void> {
    const statuses = new Map<vscode.TextDocument, FileStatus | undefined>();
    for (const document of vscode.workspace.textDocuments.filter(isServed)) {
      if (isProjectFile(document.uri.path)) {
        this.session.startOnce();
        continue;
      }
      const status = await this.session.request(statusRequest, {
        textDocument: { uri: document.uri.toString() },
      });
      if (status?.isMef ?? looksLikeMef(document.uri.path, document.getText(HEAD)))
        statuses.set(document, status);
    }
    this.statuses = statuses;
    if (statuses.size > 0) this.session.startOnce();
    // The menus compare with `resourcePath`, which is fsPath for local files and path for remote ones.
    const paths = this.all.flatMap(({ uri }) => [uri.fsPath, uri.path]);
    await setContext("mef.documents", paths);
    this.changed.fire();
  }
}

function isXml(document: vscode.TextDocument): boolean {
  return document.languageId === "xml" && isServed(document);
}

function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}
