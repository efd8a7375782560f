/** The explanation beside the text, kept in step with the edits. */

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";
import { debounce } from "../debounce";
import type { Diagrams } from "../diagram";
import type { MefDocuments } from "../editor/documents";
import { columnOtherThan, fillPanel, saveAs } from "../panels";
import type { Session } from "../server/session";
import { type Chosen, type FromPage, MOST_CUT_SETS, type ToPage } from "./messages";
import { csvRequest, cutSetRequest, explanationRequest, type Subject } from "./protocol";

const FIRST_CUT_SETS = 100;
const PROGRESS_MS = 1000;

const BODY = `
  <header role="toolbar">
    <button id="back" hidden></button>
    <span id="status" role="status">Computing…</span>
    <progress id="progress" aria-label="Progress"></progress>
    <button id="export" title="Save the explanation as a CSV file" disabled>Export CSV</button>
  </header>
  <main><div id="heading"></div><div id="content"></div></main>`;

interface Surroundings {
  extension: vscode.Uri;
  session: Session;
  documents: MefDocuments;
  diagrams: Diagrams;
}

interface View {
  subject: Subject;
  cutSets: number;
  title: string;
}

export class ExplanationPanel {
  private readonly refresh = debounce(100, () => this.load());
  private view: View;
  private history: View[] = [];
  /** Of the content that the page has. */
  private version?: number;
  /** Counts whatever makes an answer that is on its way untrue. */
  private changes = 0;
  private chosen?: Chosen;
  private reminder?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly panel: vscode.WebviewPanel,
    private readonly around: Surroundings,
    subject: Subject,
  ) {
    this.view = viewOf(subject);
    const { extension, session, documents } = around;
    const listeners = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      panel.onDidChangeViewState(this.refresh),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (documents.has(document) && contentChanges.length > 0) this.outdate();
      }),
      session.onDidChangeResults(() => (panel.visible ? this.refresh() : this.outdate())),
      session.onDidChangeState(() => this.startOver()),
    );
    panel.onDidDispose(() => {
      this.closed = true;
      listeners.dispose();
      this.setChosen(undefined);
    });
    fillPanel(panel, extension, "explanation", BODY);
  }

  show(subject: Subject): void {
    this.history = [];
    this.change(viewOf(subject));
    this.panel.reveal();
  }

  async export(): Promise<void> {
    const { subject, cutSets, title } = this.view;
    const table = await this.around.session.request(csvRequest, { ...subject, cutSets });
    if (!table) return void vscode.window.showInformationMessage("There is no explanation to export.");
    // Without a byte order mark, Excel misreads labels that are not ASCII.
    const file = { title, suffix: "csv", type: "CSV table", text: `\ufeff${table.text}` };
    await saveAs("explanation", file, vscode.Uri.parse(subject.textDocument.uri));
  }

  private change(view: View): void {
    this.view = view;
    this.setChosen(undefined);
    this.startOver();
  }

  private startOver(): void {
    this.version = undefined;
    this.outdate();
  }

  private outdate(): void {
    this.changes++;
    this.post({ type: "stale" });
    this.refresh();
  }

  private async receive(message: FromPage): Promise<void> {
    switch (message.type) {
      case "ready":
        return this.startOver();
      case "reveal":
        return this.revealSource(message.location);
      case "explain":
        this.history.push(this.view);
        return this.change(viewOf({ ...this.view.subject, result: message.result }));
      case "back":
        return this.change(this.history.pop() ?? this.view);
      case "more":
        this.view.cutSets = Math.min(10 * this.view.cutSets, MOST_CUT_SETS);
        return this.outdate();
      case "choose":
        if (message.cutSet === undefined) return this.setChosen(undefined);
        this.setChosen({ cutSet: message.cutSet, tree: message.tree });
        return this.lightUp(true);
      case "export":
        return this.export();
    }
  }

  private async load(): Promise<void> {
    clearTimeout(this.reminder);
    if (this.closed || !this.panel.visible) return;
    const { view, changes, version } = this;
    const { subject, cutSets } = view;
    const explanation = await this.around.session.request(explanationRequest, {
      ...subject,
      cutSets,
      version,
    });
    if (this.closed || changes !== this.changes) return;
    const back = this.history.at(-1)?.title;
    this.version = explanation?.version;
    if (!explanation) {
      this.setChosen(undefined);
      return this.post({ type: "notice", text: this.whyNothing(explanation === null), back });
    }
    view.title = explanation.title.map(({ text }) => text).join("");
    this.panel.title = `Explanation of ${explanation.title[0]?.text}`;
    this.post({ type: "show", subject, explanation, back });
    if (explanation.pending) this.reminder = setTimeout(this.refresh, PROGRESS_MS);
    const hasCutSets = explanation.content?.tables.some(({ key }) => key === "cutSets");
    if (!this.chosen || (this.version !== undefined && !explanation.content)) return;
    // Its marks are as old as the numbers, so they go until the new cut sets are known.
    if (hasCutSets || !explanation.pending) void this.lightUp(false);
    else this.setChosen({ ...this.chosen, failure: undefined });
  }

  private whyNothing(isGone: boolean): string {
    if (this.around.session.state !== "running")
      return "The explanation appears once the MEF server is running.";
    if (!isGone) return "The server could not explain this. Its log says why.";
    return `${this.view.title} is not in the model. The explanation returns when it is.`;
  }

  private async lightUp(opensDiagram: boolean): Promise<void> {
    const { chosen, view } = this;
    if (!chosen) return;
    const params = { ...view.subject, cutSets: view.cutSets, cutSet: chosen.cutSet };
    const failure = await this.around.session.request(cutSetRequest, params);
    if (this.closed || chosen.cutSet !== this.chosen?.cutSet || chosen.tree !== this.chosen.tree) return;
    if (!failure) return this.setChosen(undefined);
    const tree = failure.trees.find(({ name }) => name === chosen.tree) ?? failure.trees[0];
    this.setChosen({ cutSet: chosen.cutSet, failure, tree: tree?.name });
    if (!tree || !opensDiagram) return;
    const place = { uri: vscode.Uri.parse(tree.location.uri), position: tree.location.range.start };
    this.around.diagrams.show(place, tree.target, this.panel.viewColumn);
  }

  private setChosen(chosen: Chosen | undefined): void {
    if (!chosen && !this.chosen) return;
    this.chosen = chosen;
    this.around.diagrams.mark(chosen?.failure?.trees.find(({ name }) => name === chosen.tree)?.marks ?? []);
    this.post({ type: "chosen", chosen });
  }

  private async revealSource(source: Location): Promise<void> {
    const location = this.around.session.client?.protocol2CodeConverter.asLocation(source);
    if (!location) return;
    const own = this.panel.viewColumn;
    const editor = vscode.window.visibleTextEditors.find(
      ({ viewColumn }) => viewColumn && viewColumn !== own,
    );
    const viewColumn = editor?.viewColumn ?? columnOtherThan(own);
    await vscode.window.showTextDocument(location.uri, { viewColumn, selection: location.range });
  }

  private post(message: ToPage): void {
    if (!this.closed) void this.panel.webview.postMessage(message);
  }
}

function viewOf(subject: Subject): View {
  return { subject, cutSets: FIRST_CUT_SETS, title: subject.result.name };
}
