import * as vscode from "vscode";
import { showChanges } from "./changes";
import { registerCommands } from "./commands";
import { Diagrams } from "./diagram";
import { fillBlanks } from "./editor/blanks";
import { MefDocuments } from "./editor/documents";
import { confineFormatting } from "./editor/formatting";
import { addLateParts } from "./editor/hover";
import { restoreLensTooltips } from "./editor/lenses";
import { saveRewrittenLinks } from "./editor/renaming";
import { showStatus } from "./editor/status";
import { registerExchange } from "./exchange";
import { offerExplanations } from "./explanation";
import { showModel } from "./model";
import { Session } from "./server/session";
import { assistTyping } from "./typing";

let session: Session | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("MEF");
  session = new Session(context, log);
  const documents = new MefDocuments(context, session);
  const diagrams = new Diagrams(context.extensionUri, session, documents);
  restoreLensTooltips(session);
  context.subscriptions.push(
    log,
    registerCommands(session),
    registerExchange(session, documents),
    fillBlanks(),
    diagrams,
    showModel(context, session, documents, diagrams),
    showChanges(session, documents),
    offerExplanations(context.extensionUri, session, documents, diagrams),
    showStatus(session, documents),
    assistTyping(session, documents),
    confineFormatting(session, documents),
    addLateParts(session, documents),
    saveRewrittenLinks(session),
  );
}

export function deactivate(): Promise<void> | undefined {
  return session?.stop();
}
