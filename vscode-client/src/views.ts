/** What the views in the side bar share. */

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";
import { debounce, throttle } from "./debounce";
import type { Session } from "./server/session";

const TYPING_MS = 300;
const RESULTS_MS = 400;

/** Calls `refresh` whenever the server may have other rows for the view. */
export function keepFresh<T>(
  view: vscode.TreeView<T>,
  session: Session,
  refresh: () => void,
): vscode.Disposable {
  const afterTyping = debounce(TYPING_MS, refresh);
  return vscode.Disposable.from(
    view.onDidChangeVisibility(refresh),
    vscode.workspace.onDidChangeTextDocument(
      ({ document }) => document.uri.scheme !== "output" && afterTyping(),
    ),
    session.onDidChangeState(refresh),
    // Results can arrive without a pause for minutes, so this does not wait for one.
    session.onDidChangeResults(throttle(RESULTS_MS, refresh)),
  );
}

/**
 * The command of every row. It takes the row from the selection: VS Code forgets a command's arguments at each
 * refresh, so with those a click while results come in would fail.
 */
export class RowCommand<T> {
  readonly command: vscode.Command;
  private readonly registration: vscode.Disposable;

  constructor(id: string, view: vscode.TreeView<T>, run: (row: T) => unknown) {
    this.command = { title: "Open", command: `${id}.openSelected` };
    this.registration = vscode.commands.registerCommand(this.command.command, () => {
      const [row] = view.selection;
      return row && run(row);
    });
  }

  dispose(): void {
    this.registration.dispose();
  }
}

/** The focus stays in the view, and the text does not cover a diagram. */
export async function openSource(session: Session, location?: Location | null): Promise<void> {
  const place = location && session.client?.protocol2CodeConverter.asLocation(location);
  if (!place) return;
  const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
  const viewColumn = editor?.viewColumn ?? vscode.ViewColumn.One;
  await vscode.window.showTextDocument(place.uri, {
    selection: place.range,
    preserveFocus: true,
    viewColumn,
  });
}
