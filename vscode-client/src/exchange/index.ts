/** The commands that take a model to an engine, and its data to and from a spreadsheet. */

import * as vscode from "vscode";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { Asking } from "./asking";
import { exportModel } from "./model";
import { exportTable, importTable } from "./table";

export function registerExchange(session: Session, documents: MefDocuments): vscode.Disposable {
  const register = (command: string, run: (asking: Asking) => Promise<void>) =>
    vscode.commands.registerCommand(command, async () => {
      // The table may be in front, with the model beside or behind it.
      const shown = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
      const source =
        shown.find((editor) => editor && documents.isMef(editor.document))?.document ?? documents.all[0];
      if (source) await run(new Asking(session, source.uri));
      else void vscode.window.showInformationMessage("Open a file of the model first.");
    });
  return vscode.Disposable.from(
    register("mef.exportModel", exportModel),
    register("mef.exportData", exportTable),
    register("mef.importData", importTable),
  );
}
