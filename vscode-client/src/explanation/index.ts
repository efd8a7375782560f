/** The one explanation panel: the ways to open it, and its return after a reload. */

import * as vscode from "vscode";
import type { Position, TextDocumentPositionParams } from "vscode-languageclient/node";
import type { Diagrams } from "../diagram";
import type { MefDocuments } from "../editor/documents";
import { Node } from "../model/tree";
import { withoutIcons } from "../quoting";
import type { Session } from "../server/session";
import { cursor, setContext } from "../window";
import { ExplanationPanel } from "./panel";
import { type Choice, resultsAtRequest, type Subject } from "./protocol";

const VIEW_TYPE = "mef.explanation";

export function offerExplanations(
  extension: vscode.Uri,
  session: Session,
  documents: MefDocuments,
  diagrams: Diagrams,
): vscode.Disposable {
  let panel: ExplanationPanel | undefined;

  function setPanel(opened: ExplanationPanel | undefined): void {
    panel = opened;
    void setContext("mef.explanationOpen", panel !== undefined);
  }

  function fill(frame: vscode.WebviewPanel, subject: Subject): void {
    setPanel(new ExplanationPanel(frame, { extension, session, documents, diagrams }, subject));
    frame.onDidDispose(() => setPanel(undefined));
  }

  function show(subject: Subject): void {
    if (panel) return panel.show(subject);
    const options = { retainContextWhenHidden: true, enableFindWidget: true };
    fill(
      vscode.window.createWebviewPanel(VIEW_TYPE, "Explanation", vscode.ViewColumn.Beside, options),
      subject,
    );
  }

  async function showAt(place?: TextDocumentPositionParams): Promise<void> {
    const found = (place && (await session.request(resultsAtRequest, place))) ?? [];
    if (!place || found.length === 0) {
      return void vscode.window.showInformationMessage(
        "Put the cursor on a gate, a sequence, a consequence or an initiating event first.",
      );
    }
    const chosen = found.length === 1 ? found[0] : await pick(found);
    if (chosen) show({ textDocument: place.textDocument, model: chosen.model, result: chosen.result });
  }

  /** A row gives itself, a hover's link a subject, a lens a URI as text and a position, and a menu nothing of use. */
  function open(from?: Node | Subject | vscode.Uri | string, position?: Position): unknown {
    if (from instanceof Node) {
      const { id, kind, location, result } = from.row;
      if (!location) return undefined;
      const textDocument = { uri: location.uri };
      // The value of an initiating event's row is its own, not that of its sequences.
      if (result && kind !== "initiating-event") return show({ textDocument, model: id[0], result });
      return showAt({ textDocument, position: location.range.start });
    }
    if (typeof from === "object" && "result" in from) return show(from);
    return showAt(
      typeof from === "string" && position ? { textDocument: { uri: from }, position } : cursor(),
    );
  }

  function restore(frame: vscode.WebviewPanel, subject?: Subject): void {
    if (!subject || panel) return void frame.dispose();
    fill(frame, subject);
    session.startOnce();
  }

  diagrams.actions.set("Explain", ({ kind, name, initiatingEvent }, file) =>
    show({ textDocument: { uri: file.toString() }, result: { kind, name, initiatingEvent } }),
  );
  return vscode.Disposable.from(
    vscode.commands.registerCommand("mef.openExplanation", open),
    vscode.commands.registerCommand("mef.exportExplanation", () => panel?.export()),
    vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
      deserializeWebviewPanel: (frame, state?: { subject?: Subject }) =>
        Promise.resolve(restore(frame, state?.subject)),
    }),
  );
}

async function pick(found: Choice[]): Promise<Choice | undefined> {
  const hasModels = new Set(found.map(({ model }) => model)).size > 1;
  const items = found.map((choice) => ({
    label: withoutIcons(choice.title),
    description: withoutIcons(choice.label),
    detail: hasModels ? withoutIcons(`In the model ${choice.modelName}`) : undefined,
    choice,
  }));
  const options = { title: "Which result to explain", matchOnDescription: true };
  return (await vscode.window.showQuickPick(items, options))?.choice;
}
