/** The commands, apart from those of the diagram and the status item. */

import * as vscode from "vscode";
import type { Location, Position } from "vscode-languageclient/node";
import { MODEL_SNIPPET, projectFileText } from "./editor/templates";
import type { Session } from "./server/session";

export function registerCommands(session: Session): vscode.Disposable {
  const register = vscode.commands.registerCommand;
  return vscode.Disposable.from(
    register("mef.restartServer", () => session.restart()),
    register("mef.showLog", () => session.log.show(true)),
    register("mef.installServer", () => session.install()),
    register("mef.installServerFromFolder", () => installFromFolder(session)),
    register("mef.newModel", newModel),
    register("mef.createProjectFile", createProjectFile),
    register("mef.showReferences", (uri: string, position: Position, locations: Location[]) => {
      // VS Code's own command refuses the plain JSON that a code lens carries.
      const convert = session.client?.protocol2CodeConverter;
      if (!convert) return;
      const args = [
        convert.asUri(uri),
        convert.asPosition(position),
        locations.map((place) => convert.asLocation(place)),
      ];
      return vscode.commands.executeCommand("editor.action.showReferences", ...args);
    }),
  );
}

async function installFromFolder(session: Session): Promise<void> {
  const chosen = await vscode.window.showOpenDialog({
    title: "Folder with the wheels (.whl files) of the server's dependencies",
    openLabel: "Install",
    canSelectFiles: false,
    canSelectFolders: true,
  });
  if (chosen?.[0]) await session.install(chosen[0].fsPath);
}

async function newModel(): Promise<void> {
  const editor = await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language: "xml" }),
  );
  await editor.insertSnippet(new vscode.SnippetString(MODEL_SNIPPET));
}

async function createProjectFile(): Promise<void> {
  const folder = await projectFolder();
  if (!folder) return;
  const uri = vscode.Uri.joinPath(folder, "mef.toml");
  const exists = await vscode.workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
  if (!exists) {
    const settings = vscode.workspace.getConfiguration("mef");
    const text = projectFileText(settings.get("profile", "standard"), settings.get("missionTime", 8760));
    await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  }
  await vscode.window.showTextDocument(uri, { preview: false });
}

async function projectFolder(): Promise<vscode.Uri | undefined> {
  const file = vscode.window.activeTextEditor?.document.uri;
  if (file?.scheme === "file")
    return vscode.workspace.getWorkspaceFolder(file)?.uri ?? vscode.Uri.joinPath(file, "..");
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length > 1) return (await vscode.window.showWorkspaceFolderPick())?.uri;
  if (folders.length === 0)
    void vscode.window.showInformationMessage("Open the folder that holds your model first.");
  return folders[0]?.uri;
}
