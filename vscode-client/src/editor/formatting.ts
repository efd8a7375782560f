/** Offers the formatter for MEF files alone. Otherwise VS Code would ask which formatter to use for all XML. */

import * as vscode from "vscode";
import {
  DocumentFormattingRequest,
  DocumentOnTypeFormattingRequest,
  DocumentRangeFormattingRequest,
} from "vscode-languageclient/node";
import type { MefClient } from "../server/client";
import type { Session } from "../server/session";
import type { MefDocuments } from "./documents";

export function confineFormatting(session: Session, documents: MefDocuments): vscode.Disposable {
  let confined: { client: MefClient; key: string } | undefined;

  function confine(): void {
    const { client } = session;
    // VS Code tries a pattern as a plain path first, so brackets and stars in it need no escaping.
    const documentSelector = documents.all.map(({ uri }) => ({ scheme: uri.scheme, pattern: uri.fsPath }));
    const key = JSON.stringify(documentSelector);
    if (!client || (confined?.client === client && confined.key === key)) return;
    confined = { client, key };
    const capabilities = client.initializeResult?.capabilities;
    for (const [feature, offered] of [
      [client.getFeature(DocumentFormattingRequest.method), capabilities?.documentFormattingProvider],
      [
        client.getFeature(DocumentRangeFormattingRequest.method),
        capabilities?.documentRangeFormattingProvider,
      ],
    ] as const) {
      feature.clear();
      if (offered) feature.register({ id: "mef-documents", registerOptions: { documentSelector } });
    }
    // VS Code asks only one extension to format as the user types.
    const onType = client.getFeature(DocumentOnTypeFormattingRequest.method);
    const triggers = capabilities?.documentOnTypeFormattingProvider;
    onType.clear();
    if (triggers)
      onType.register({ id: "mef-documents", registerOptions: { documentSelector, ...triggers } });
  }

  return vscode.Disposable.from(session.onDidChangeState(confine), documents.onDidChange(confine));
}
