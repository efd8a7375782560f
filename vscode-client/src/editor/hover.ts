/** A hover appears at once, and this adds what was not ready for it: numbers, why one is 0, and cut sets. */

import * as vscode from "vscode";
import type { Hover, TextDocumentPositionParams } from "vscode-languageclient/node";
import { lateExplanationRequest } from "../explanation/protocol";
import { lateNumbersRequest } from "../protocol";
import type { MefClient } from "../server/client";
import type { Session } from "../server/session";
import type { MefDocuments } from "./documents";

type Ask = (
  client: MefClient,
  params: TextDocumentPositionParams,
  token: vscode.CancellationToken,
) => Promise<Hover | null | undefined>;

export function addLateParts(session: Session, documents: MefDocuments): vscode.Disposable {
  let registration: vscode.Disposable | undefined;

  // VS Code shows what each provider gives as it comes, and says "Loading..." until all have answered.
  function provide(selector: vscode.DocumentSelector, ask: Ask): vscode.Disposable {
    return vscode.languages.registerHoverProvider(selector, {
      async provideHover(document, position, token) {
        const { client } = session;
        if (!client || !documents.has(document)) return undefined;
        const params = client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
        return client.protocol2CodeConverter.asHover(await ask(client, params, token).catch(() => null));
      },
    });
  }

  function explained(part: "whyZero" | "rankings"): Ask {
    return async (client, params, token) =>
      (await client.sendRequest(lateExplanationRequest, params, token))?.[part];
  }

  /** The provider that matches best stands on top, and of equals the one that was registered last. */
  function register(): void {
    registration?.dispose();
    const selector = session.client?.clientOptions.documentSelector;
    if (session.state !== "running" || !session.client || !selector) return;
    const filters = session.client.protocol2CodeConverter.asDocumentSelector(selector);
    registration = vscode.Disposable.from(
      provide("*", explained("rankings")),
      provide(filters, explained("whyZero")),
      provide(filters, (client, params, token) => client.sendRequest(lateNumbersRequest, params, token)),
    );
  }

  return vscode.Disposable.from(session.onDidChangeState(register), {
    dispose: () => void registration?.dispose(),
  });
}
