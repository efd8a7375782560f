/** A hover appears at once, and this adds the numbers that were not ready for it. */

import * as vscode from "vscode";
import { lateNumbersRequest } from "../protocol";
import type { Session } from "../server/session";
import type { MefDocuments } from "./documents";

export function addLateNumbers(session: Session, documents: MefDocuments): vscode.Disposable {
  // VS Code shows what each provider gives as it comes, and says "Loading..." until all have answered.
  const provider: vscode.HoverProvider = {
    async provideHover(document, position, token) {
      const { client } = session;
      if (!client || !documents.has(document)) return undefined;
      const params = client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
      const numbers = await client.sendRequest(lateNumbersRequest, params, token).catch(() => null);
      return client.protocol2CodeConverter.asHover(numbers);
    },
  };
  let registration: vscode.Disposable | undefined;

  /** Of providers that match equally well, the one that was registered last stands on top. */
  function register(): void {
    registration?.dispose();
    const selector = session.client?.clientOptions.documentSelector;
    if (session.state !== "running" || !session.client || !selector) return;
    const filters = session.client.protocol2CodeConverter.asDocumentSelector(selector);
    registration = vscode.languages.registerHoverProvider(filters, provider);
  }

  return vscode.Disposable.from(session.onDidChangeState(register), {
    dispose: () => void registration?.dispose(),
  });
}
