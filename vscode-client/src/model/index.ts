/** The side bar: the Model view, the results that depend on an event, and their commands. */

import * as vscode from "vscode";
import type { Position, TextDocumentPositionParams } from "vscode-languageclient/node";
import { debounce } from "../debounce";
import type { Diagrams } from "../diagram";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { cursor, setContext } from "../window";
import { tooltip } from "./items";
import { dependentsRequest, rowAtRequest } from "./protocol";
import { Node } from "./tree";
import { RowsView } from "./view";

const CURSOR_MS = 200;
const FILTER_MS = 150;
const SORT_KEY = "mef.sortRows";

export function showModel(
  context: vscode.ExtensionContext,
  session: Session,
  documents: MefDocuments,
  diagrams: Diagrams,
): vscode.Disposable {
  const register = vscode.commands.registerCommand;
  const model = new RowsView("mef.model", session);
  const dependents = new RowsView("mef.dependents", session);

  function sortBy(sort: RowsView["sort"]): void {
    for (const each of [model, dependents]) {
      each.sort = sort;
      each.refresh();
    }
    void context.workspaceState.update(SORT_KEY, sort);
    void setContext("mef.sortsByValue", sort === "value");
  }

  sortBy(context.workspaceState.get(SORT_KEY, "name"));
  return vscode.Disposable.from(
    model,
    dependents,
    keepModelShown(model, session, documents),
    offerDependents(dependents, session),
    register("mef.sortRowsByName", () => sortBy("name")),
    register("mef.sortRowsByValue", () => sortBy("value")),
    register("mef.filterModel", () => askForFilter(model)),
    register("mef.clearModelFilter", () => setFilter(model, "")),
    register("mef.openRowDiagram", ({ row: { location } }: Node) => {
      if (location) diagrams.show({ uri: vscode.Uri.parse(location.uri), position: location.range.start });
    }),
    register("mef.copyRow", ({ row }: Node) => vscode.env.clipboard.writeText(tooltip(row))),
  );
}

/** It shows the model of the last MEF file that was active, and the row that the cursor is in. */
function keepModelShown(model: RowsView, session: Session, documents: MefDocuments): vscode.Disposable {
  const followCursor = debounce(CURSOR_MS, async () => {
    const place = cursor();
    if (!model.view.visible || !place || place.textDocument.uri !== model.document) return;
    const found = await session.request(rowAtRequest, place);
    // A definition may have several rows, and the one that was clicked should stay selected.
    const [selected] = model.view.selection;
    const isSelected = selected instanceof Node && holds(selected, place);
    if (found && !isSelected) await model.reveal(found.id).catch(() => {});
  });

  function followEditor(): void {
    if (model.view.visible) session.startOnce();
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !documents.has(document) || document.uri.toString() === model.document) return;
    model.document = document.uri.toString();
    model.refresh();
    followCursor();
  }

  function describe(): void {
    const { top, filter, view } = model;
    const isEmpty = top?.children?.length === 0;
    view.title = top?.row.kind === "model" ? `Model ${top.row.name}` : "Model";
    view.description = top?.row.note;
    if (filter) view.message = isEmpty ? `No name or label has “${filter}”.` : `Filtered by “${filter}”`;
    else view.message = isEmpty && top.row.kind === "model" ? "This model defines nothing yet." : undefined;
    void setContext("mef.hasNoModel", isEmpty && top.row.kind !== "model");
    void setContext("mef.serverState", session.state);
  }

  model.show([]);
  followEditor();
  return vscode.Disposable.from(
    model.onDidLoad(describe),
    session.onDidChangeState(describe),
    model.view.onDidChangeVisibility(followEditor),
    model.view.onDidChangeVisibility(followCursor),
    vscode.window.onDidChangeActiveTextEditor(followEditor),
    documents.onDidChange(followEditor),
    vscode.window.onDidChangeTextEditorSelection(followCursor),
  );
}

function offerDependents(dependents: RowsView, session: Session): vscode.Disposable {
  async function open(from?: Node | vscode.Uri | string, position?: Position): Promise<void> {
    // A row gives itself, a code action a URI as text and a position, and the editor's menus nothing of use.
    const location = from instanceof Node ? from.row.location : undefined;
    const [uri, start] = location ? [location.uri, location.range.start] : [from, position];
    const place = typeof uri === "string" && start ? { textDocument: { uri }, position: start } : cursor();
    const found = place && (await session.request(dependentsRequest, place));
    if (!place || !found) {
      return void vscode.window.showInformationMessage(
        "Put the cursor on an event, a gate or a parameter first.",
      );
    }
    dependents.document = place.textDocument.uri;
    dependents.view.description = `of ${found.name}`;
    dependents.view.message = undefined;
    dependents.show(found.id);
    await setContext("mef.hasDependents", true);
    await vscode.commands.executeCommand("mef.dependents.focus");
  }

  return vscode.Disposable.from(
    vscode.commands.registerCommand("mef.openDependents", open),
    vscode.commands.registerCommand("mef.closeDependents", () => setContext("mef.hasDependents", false)),
    dependents.onDidLoad(() => {
      const { top, view } = dependents;
      const empty = top?.isGone ? "It is no longer in the model." : "No top gate or sequence depends on it.";
      view.message = top?.children?.length === 0 ? empty : undefined;
    }),
  );
}

function askForFilter(model: RowsView): void {
  const box = vscode.window.createInputBox();
  const before = model.filter;
  let isAccepted = false;
  let text = before;
  const apply = debounce(FILTER_MS, () => setFilter(model, text));
  Object.assign(box, { title: "Filter the model", placeholder: "Words in a name or label", value: before });
  box.onDidChangeValue((typed) => {
    text = typed;
    apply();
  });
  box.onDidAccept(() => {
    isAccepted = true;
    box.hide();
  });
  box.onDidHide(() => {
    if (!isAccepted) text = before;
    apply();
    box.dispose();
    if (isAccepted) void vscode.commands.executeCommand("mef.model.focus");
  });
  // Waiting for the view would lose the first letters typed.
  if (model.view.visible) box.show();
  else void vscode.commands.executeCommand("mef.model.focus").then(() => box.show());
}

async function setFilter(model: RowsView, text: string): Promise<void> {
  if (text.trim() !== model.filter) model.filter = text.trim();
  await setContext("mef.isModelFiltered", model.filter !== "");
}

function holds({ row: { location } }: Node, { textDocument, position }: TextDocumentPositionParams): boolean {
  if (!location || vscode.Uri.parse(location.uri).toString() !== textDocument.uri) return false;
  const { start, end } = location.range;
  return (
    position.line === start.line &&
    start.character <= position.character &&
    position.character <= end.character
  );
}
