import * as vscode from "vscode";
import type { Position } from "vscode-languageclient/node";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { DiagramPanel, type Place } from "./panel";

export function registerDiagram(
  extension: vscode.Uri,
  session: Session,
  documents: MefDocuments,
): vscode.Disposable {
  let panel: DiagramPanel | undefined;

  function setPanel(value: DiagramPanel | undefined): void {
    panel = value;
    void vscode.commands.executeCommand("setContext", "mef.diagramOpen", value !== undefined);
  }

  function open(file?: string | vscode.Uri, position?: Position): void {
    // A code lens gives a URI as text and a position, a menu gives a Uri, and the palette gives nothing.
    const place =
      typeof file === "string" && position ? { uri: vscode.Uri.parse(file), position } : cursorIn(file);
    if (!place) return;
    if (panel) return panel.show(place);
    const assets = vscode.Uri.joinPath(extension, "dist");
    setPanel(new DiagramPanel(assets, session, documents, place, () => setPanel(undefined)));
  }

  return vscode.Disposable.from(
    vscode.commands.registerCommand("mef.openDiagram", open),
    vscode.commands.registerCommand("mef.exportDiagram", () => panel?.export()),
    { dispose: () => panel?.dispose() },
  );
}

function cursorIn(file?: string | vscode.Uri): Place | undefined {
  const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
    (editor) => editor && (!file || editor.document.uri.toString() === file.toString()),
  );
  if (!editor) return undefined;
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri, position: { line, character } };
}
