/** The comparison with a baseline: its view, and the commands that pick the baseline and mark diagrams. */

import * as vscode from "vscode";
import { ExecuteCommandRequest } from "vscode-languageclient/node";
import type { MefDocuments } from "../editor/documents";
import type { Session } from "../server/session";
import { showFailure } from "../window";
import { SET_BASELINE } from "./protocol";
import { ChangesView } from "./view";

const REVISION = "revision";
const CHOICES = [
  { label: "Last commit", description: "HEAD, or the saved files outside git", name: "HEAD" },
  { label: "Another revision…", description: "a branch, tag or commit", name: REVISION },
  { label: "Saved files", description: "shows what is not saved yet", name: "saved" },
  { label: "Snapshot", description: "the model as it is now, unsaved edits included", name: "snapshot" },
  { label: "None", description: "turns the comparison off", name: "off" },
];

export function showChanges(session: Session, documents: MefDocuments): vscode.Disposable {
  const register = vscode.commands.registerCommand;
  const changes = new ChangesView(session);

  function followEditor(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !documents.has(document) || document.uri.toString() === changes.document) return;
    changes.document = document.uri.toString();
    changes.refresh();
  }

  followEditor();
  return vscode.Disposable.from(
    changes,
    vscode.window.onDidChangeActiveTextEditor(followEditor),
    documents.onDidChange(followEditor),
    register("mef.chooseBaseline", () => chooseBaseline(session)),
    register("mef.toggleChangeMarks", toggleMarks),
  );
}

async function chooseBaseline(session: Session): Promise<void> {
  const choices = CHOICES.filter(({ name }) => name !== REVISION || vscode.workspace.isTrusted);
  let name = (await vscode.window.showQuickPick(choices, { title: "Compare the model with" }))?.name;
  if (name === REVISION) {
    const prompt = "A branch, tag or commit, such as main, v2.1 or HEAD~3";
    name = await vscode.window.showInputBox({ title: "Compare the model with", prompt });
  }
  if (!name) return;
  try {
    if (!session.client) throw new Error("the MEF server is not running");
    await session.client.sendRequest(ExecuteCommandRequest.type, {
      command: SET_BASELINE,
      arguments: [name],
    });
  } catch (error) {
    showFailure("The baseline stays as it was", error);
  }
}

function toggleMarks(): Thenable<void> {
  const settings = vscode.workspace.getConfiguration("mef.diagram");
  const isOwn = settings.inspect("markChanges")?.workspaceValue !== undefined;
  return settings.update("markChanges", !settings.get("markChanges"), !isOwn);
}
