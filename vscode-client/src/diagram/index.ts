/** The one diagram panel: its commands, its return after a reload, and what other features can ask of it. */

import * as vscode from "vscode";
import type { Position } from "vscode-languageclient/node";
import type { MefDocuments } from "../editor/documents";
import { columnOtherThan } from "../panels";
import type { Mark } from "../protocol";
import type { Session } from "../server/session";
import { cursor, setContext } from "../window";
import type { SavedPanel } from "./messages";
import { DiagramPanel, type Place, type ResultAction, type Subject } from "./panel";

const VIEW_TYPE = "mef.diagram";

export class Diagrams implements vscode.Disposable {
  /** The buttons on a gate or a sequence's value, by their titles. */
  readonly actions = new Map<string, ResultAction>();
  private marks: Mark[] = [];
  private readonly registrations: vscode.Disposable;
  private panel?: DiagramPanel;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly session: Session,
    private readonly documents: MefDocuments,
  ) {
    this.actions.set("Copy", ({ text }) => vscode.env.clipboard.writeText(text));
    this.registrations = vscode.Disposable.from(
      vscode.commands.registerCommand(
        "mef.openDiagram",
        (file?: string | vscode.Uri, position?: Position) => {
          // A code lens gives a URI as text and a position, a menu gives a Uri, and the palette gives nothing.
          const place =
            typeof file === "string" && position ? { uri: vscode.Uri.parse(file), position } : cursorIn(file);
          if (place) this.show(place);
        },
      ),
      vscode.commands.registerCommand("mef.exportDiagram", () => this.panel?.export()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (frame, state?: { panel?: SavedPanel }) => this.restore(frame, state?.panel),
      }),
    );
  }

  /** Draws what is at the place, or else the target in the model of that place. It never covers `spared`. */
  show(place: Place, target?: string, spared?: vscode.ViewColumn): void {
    if (this.panel) return this.panel.show({ place, target }, spared);
    const column = {
      viewColumn: spared ? columnOtherThan(spared) : vscode.ViewColumn.Beside,
      preserveFocus: true,
    };
    const frame = vscode.window.createWebviewPanel(VIEW_TYPE, "Diagram", column, {
      retainContextWhenHidden: true,
    });
    this.fill(frame, { place, target }, true);
  }

  /** Replaces the marks. They stay whatever is drawn. */
  mark(marks: Mark[]): void {
    this.marks = marks;
    this.panel?.redraw();
  }

  /** The panel is left open, so that VS Code brings it back after a reload. */
  dispose(): void {
    this.registrations.dispose();
  }

  private async restore(frame: vscode.WebviewPanel, saved?: SavedPanel): Promise<void> {
    if (!saved || this.panel) return void frame.dispose();
    const { uri, position, target, following } = saved;
    this.fill(frame, { place: { uri: vscode.Uri.parse(uri), position }, target }, following);
    // This starts the server even if the panel is the only tab. If the file has gone, the panel says what to do.
    await vscode.workspace.openTextDocument(vscode.Uri.parse(uri)).then(undefined, () => {});
  }

  private fill(frame: vscode.WebviewPanel, subject: Subject, following: boolean): void {
    const { extension, session, documents, actions } = this;
    const marks = () => this.marks;
    this.setPanel(
      new DiagramPanel(frame, { extension, session, documents, actions, marks }, subject, following),
    );
    frame.onDidDispose(() => this.setPanel(undefined));
  }

  private setPanel(panel: DiagramPanel | undefined): void {
    this.panel = panel;
    void setContext("mef.diagramOpen", panel !== undefined);
  }
}

function cursorIn(file?: string | vscode.Uri): Place | undefined {
  const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
    (editor) => editor && (!file || editor.document.uri.toString() === file.toString()),
  );
  return editor && { uri: editor.document.uri, position: cursor(editor)!.position };
}
