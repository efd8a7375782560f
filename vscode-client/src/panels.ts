/** What the panels share. */

import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import * as vscode from "vscode";
import { beside, showFailure } from "./window";

/** Gives it the script and styles of `name`. The body holds no model text: that arrives by message. */
export function fillPanel(
  panel: vscode.WebviewPanel,
  extension: vscode.Uri,
  name: string,
  body: string,
): void {
  const nonce = randomBytes(16).toString("base64");
  // They stand in the page itself: when two panels return after a reload, VS Code can abort a fetch of one of them.
  const asset = (suffix: string) =>
    readFileSync(vscode.Uri.joinPath(extension, "dist", name + suffix).fsPath, "utf8");
  panel.iconPath = vscode.Uri.joinPath(extension, "media", "icon.png");
  panel.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [] };
  panel.webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="UTF-8">
  <meta http-equiv="Content-Security-Policy"
    content="default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'">
  <style nonce="${nonce}">${asset(".css")}</style>
</head>
<body>${body}
  <script nonce="${nonce}">${asset(".js")}</script>
</body>
</html>`;
}

/** Asks where, and suggests the folder of a file of the model. */
export async function saveAs(
  noun: string,
  { title, suffix, type, text }: { title: string; suffix: string; type: string; text: string },
  source: vscode.Uri,
): Promise<void> {
  const defaultUri = beside(source, `${title.slice(0, 80)}.${suffix}`);
  const file = await vscode.window.showSaveDialog({ defaultUri, filters: { [type]: [suffix] } });
  if (!file) return;
  await vscode.workspace.fs
    .writeFile(file, Buffer.from(text))
    .then(undefined, (error) => showFailure(`The ${noun} was not saved`, error));
}

/** One that is there already if possible, since each new column makes all of them narrower. */
export function columnOtherThan(column?: vscode.ViewColumn): vscode.ViewColumn {
  return column === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
}
