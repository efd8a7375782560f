/** The diagram beside the text, kept in step with the cursor and the edits. */

import * as vscode from "vscode";
import type { Position } from "vscode-languageclient/node";
import { debounce } from "../debounce";
import type { MefDocuments } from "../editor/documents";
import { columnOtherThan, fillPanel, saveAs } from "../panels";
import { type Diagram, diagramRequest, type Mark, type ResultName } from "../protocol";
import type { Session } from "../server/session";
import { chooseDiagram } from "./follow";
import type { FromPage, ToPage } from "./messages";
import { BODY } from "./page";

export interface Place {
  uri: vscode.Uri;
  position: Position;
}

/** What is drawn: a target, in the model that the place belongs to. */
export interface Subject {
  place: Place;
  target?: string;
}

/** Gets the result that was pointed at, and a file of its model. */
export type ResultAction = (result: ResultName, file: vscode.Uri) => unknown;

interface Surroundings {
  extension: vscode.Uri;
  session: Session;
  documents: MefDocuments;
  actions: Map<string, ResultAction>;
  marks(): Mark[];
}

export class DiagramPanel {
  readonly redraw = debounce(120, () => this.draw());
  private shown?: Diagram;
  private lastTarget?: string;
  private lastFile?: string;
  private viewKey = "";
  private history: Subject[] = [];
  /** What has happened since the last drawing began. */
  private pending = { moved: false, edited: false };
  private textColumn = vscode.window.activeTextEditor?.viewColumn;
  private unrecognized?: vscode.TextEditor;
  private closed = false;

  constructor(
    private readonly panel: vscode.WebviewPanel,
    private readonly around: Surroundings,
    private subject: Subject,
    private following: boolean,
  ) {
    const { extension, session, documents } = around;
    const listeners = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      this.panel.onDidChangeViewState(this.redraw),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.cursorMoved(textEditor)),
      vscode.window.onDidChangeActiveTextEditor((editor) => editor && this.cursorMoved(editor)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (!documents.has(document) || contentChanges.length === 0) return;
        this.pending.edited = true;
        this.redraw();
      }),
      documents.onDidChange(() => {
        // A file that has just been opened is known to be MEF only a moment after the cursor entered it.
        const editor = vscode.window.activeTextEditor;
        if (editor && editor === this.unrecognized) this.cursorMoved(editor);
      }),
      session.onDidChangeResults(this.redraw),
      session.onDidChangeState(this.redraw),
    );
    this.panel.onDidDispose(() => {
      this.closed = true;
      listeners.dispose();
    });
    fillPanel(this.panel, extension, "diagram", BODY);
  }

  /** Draws the subject, even if it is part of the current drawing. */
  show(subject: Subject, spared?: vscode.ViewColumn): void {
    this.history = [];
    this.change(subject, false);
    this.panel.reveal(spared && spared === this.panel.viewColumn ? columnOtherThan(spared) : undefined, true);
  }

  async export(): Promise<void> {
    const { place, target } = this.subject;
    // Without a position, so that the file carries no highlight.
    const diagram = target === undefined ? undefined : await this.request(place.uri, undefined, target);
    if (!diagram) return void vscode.window.showInformationMessage("There is no diagram to export.");
    const file = { title: diagram.title, suffix: "svg", type: "SVG image", text: diagram.svg };
    await saveAs("diagram", file, place.uri);
  }

  private change(subject: Subject, moved: boolean): void {
    this.subject = subject;
    this.pending.moved = moved;
    this.redraw();
  }

  private cursorMoved(editor: vscode.TextEditor): void {
    const { document, selection, viewColumn } = editor;
    this.unrecognized = this.around.documents.has(document) ? undefined : editor;
    if (this.unrecognized) return;
    this.textColumn = viewColumn ?? this.textColumn;
    // Another file may belong to another model, whose tree of the same name must not replace a pinned one.
    if (!this.following && !this.drawsFrom(document.uri)) return;
    const { line, character } = selection.active;
    this.change(
      { ...this.subject, place: { uri: document.uri, position: { line, character } } },
      this.following,
    );
  }

  private drawsFrom(file: vscode.Uri): boolean {
    const uris = new Set(Object.values(this.shown?.sources ?? {}).map(({ uri }) => uri));
    return [...uris].some((uri) => vscode.Uri.parse(uri).toString() === file.toString());
  }

  private async receive(message: FromPage): Promise<void> {
    switch (message.type) {
      case "ready":
        return this.redraw();
      case "reveal":
        return this.revealSource(message.id);
      case "open":
        this.history.push(this.subject);
        return this.change({ ...this.subject, target: message.target }, false);
      case "act":
        return void this.around.actions.get(message.title)?.(message.result, this.subject.place.uri);
      case "back":
        return this.change(this.history.pop() ?? this.subject, false);
      case "follow":
        this.following = message.enabled;
        return;
      case "export":
        return this.export();
    }
  }

  private async revealSource(id: string): Promise<void> {
    const source = this.shown?.sources[id];
    const location = source && this.around.session.client?.protocol2CodeConverter.asLocation(source);
    if (!location) return;
    const wouldHidePanel = this.textColumn === undefined || this.textColumn === this.panel.viewColumn;
    const viewColumn = wouldHidePanel ? vscode.ViewColumn.Beside : this.textColumn;
    await vscode.window.showTextDocument(location.uri, { viewColumn, selection: location.range });
  }

  private async draw(): Promise<void> {
    if (this.closed || !this.panel.visible) return;
    const { subject, pending } = this;
    this.pending = { moved: false, edited: false };
    const { uri, position } = subject.place;
    const follow = pending.moved || subject.target === undefined;
    let isGone = false;
    const ask = async (target?: string) => {
      const answer = await this.request(uri, position, target);
      isGone ||= target !== undefined && !answer;
      return answer;
    };
    const diagram = await chooseDiagram(ask, subject.target, follow);
    if (this.closed) return;
    // The user has chosen something else meanwhile. With no target yet, the place is the choice.
    if (subject.target === undefined ? this.subject !== subject : this.subject.target !== subject.target)
      return;
    this.shown = diagram;
    if (!diagram) return this.post({ type: "notice", text: this.whyNothing() });
    // Typing in a tree's name changes the target at each key, yet it is the same picture.
    const renamed = pending.edited && isGone && uri.toString() === this.lastFile;
    this.lastFile = uri.toString();
    if (diagram.target !== this.lastTarget && !renamed) this.viewKey = diagram.target;
    if (diagram.target !== subject.target && !renamed) this.history = [];
    this.subject.target = this.lastTarget = diagram.target;
    const { svg, highlight } = diagram;
    this.panel.title = diagram.title;
    this.post({
      type: "draw",
      svg,
      highlight,
      viewKey: this.viewKey,
      canGoBack: this.history.length > 0,
      actions: [...this.around.actions.keys()],
      panel: { uri: uri.toString(), position, target: diagram.target, following: this.following },
    });
  }

  private whyNothing(): string {
    if (this.around.session.state !== "running") return "The diagram appears once the MEF server is running.";
    return "Put the cursor in an event tree, a fault tree or a gate to draw it.";
  }

  private request(uri: vscode.Uri, position?: Position, target?: string) {
    const depth = vscode.workspace.getConfiguration("mef").get<number | null>("diagram.depth") ?? undefined;
    return this.around.session.request(diagramRequest, {
      textDocument: { uri: uri.toString() },
      position,
      target,
      depth,
      marks: this.around.marks(),
    });
  }

  private post(message: ToPage): void {
    void this.panel.webview.postMessage(message);
  }
}
