/** The status bar item: the current file's model and profile, and the server's state. */

import * as vscode from "vscode";
import type { FileStatus } from "../protocol";
import { withoutIcons } from "../quoting";
import type { ServerState, Session } from "../server/session";
import type { MefDocuments } from "./documents";

const NOT_RUNNING: Record<Exclude<ServerState, "running">, string> = {
  idle: "$(loading~spin) MEF: starting",
  starting: "$(loading~spin) MEF: starting",
  installing: "$(loading~spin) MEF: installing",
  missing: "$(warning) MEF: server not installed",
  failed: "$(error) MEF: server not running",
};

export function showStatus(session: Session, documents: MefDocuments): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Right, 100);
  item.name = "MEF";
  item.command = "mef.showMenu";

  function update(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !documents.has(document)) return item.hide();
    const { state, server } = session;
    const status = documents.status(document);
    const errors = Math.max(0, ...(status?.models ?? []).map((model) => model.errors ?? 0));
    const running = `$(${errors ? "error" : "check"}) MEF${status ? `: ${withoutIcons(summary(status))}` : ""}`;
    const caveat = errors ? ` · ${counted(errors, "error")}, numbers provisional` : "";
    item.text = state === "running" ? running + caveat : NOT_RUNNING[state];
    item.backgroundColor = session.isDown
      ? new vscode.ThemeColor("statusBarItem.warningBackground")
      : undefined;
    item.tooltip = [
      ...(status?.models ?? []).map(({ name, files }) => `Model: ${name} (${counted(files, "file")})`),
      ...(status ? [`Profile: ${status.profile}`] : []),
      state === "running" && server
        ? `Server: mef-lsp ${server.version} (${server.origin})`
        : "Models are not being checked.",
    ].join("\n");
    item.show();
  }

  return vscode.Disposable.from(
    item,
    vscode.commands.registerCommand("mef.showMenu", () => showMenu(session)),
    vscode.window.onDidChangeActiveTextEditor(update),
    session.onDidChangeState(update),
    documents.onDidChange(update),
  );
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function summary({ models, profile }: FileStatus): string {
  const [first, ...others] = models;
  if (!first) return profile;
  return `${first.name}${others.length > 0 ? ` +${others.length}` : ""} · ${profile}`;
}

async function showMenu(session: Session): Promise<void> {
  const items: { label: string; run: [string, ...unknown[]] }[] = [
    session.isDown
      ? { label: "$(cloud-download) Install Server", run: ["mef.installServer"] }
      : { label: "$(type-hierarchy-sub) Open Diagram to the Side", run: ["mef.openDiagram"] },
    { label: "$(gear) Settings", run: ["workbench.action.openSettings", "@ext:mef-lsp.mef-lsp"] },
    { label: "$(new-file) Create mef.toml", run: ["mef.createProjectFile"] },
    { label: "$(debug-restart) Restart Server", run: ["mef.restartServer"] },
    { label: "$(output) Show Server Log", run: ["mef.showLog"] },
  ];
  const chosen = await vscode.window.showQuickPick(items, { title: "Open-PSA MEF" });
  if (chosen) await vscode.commands.executeCommand(...chosen.run);
}
