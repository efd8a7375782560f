/** The notifications about a missing or failed server, and what their buttons do. */

import * as vscode from "vscode";
import type { Problem, Remedy } from "../install/problems";
import { withoutLinks } from "../quoting";

const BUTTONS: Record<Remedy, [title: string, command: string, ...args: unknown[]]> = {
  getPython: ["Get Python", "vscode.open", vscode.Uri.parse("https://www.python.org/downloads/")],
  retry: ["Try Again", ""],
  installFromFolder: ["Install from Folder…", "mef.installServerFromFolder"],
  openSettings: ["Open Settings", "workbench.action.openSettings", "mef.server.path"],
  showLog: ["Show Log", "mef.showLog"],
};

export async function offerInstall(): Promise<void> {
  const message =
    "To check MEF models, this extension needs its server. It is installed once, in a private Python environment, and needs no administrator rights.";
  if (await vscode.window.showInformationMessage(message, "Install Server")) {
    await vscode.commands.executeCommand("mef.installServer");
  }
}

export async function showProblem(problem: Problem, retry: () => Promise<void>): Promise<void> {
  const buttons = problem.remedies.map((remedy) => ({ title: BUTTONS[remedy][0], remedy }));
  const chosen = await vscode.window.showErrorMessage(withoutLinks(problem.message), ...buttons);
  if (!chosen) return;
  if (chosen.remedy === "retry") return retry();
  const [, command, ...args] = BUTTONS[chosen.remedy];
  await vscode.commands.executeCommand(command, ...args);
  // Keep "Try Again" at hand for when Python has been installed.
  if (chosen.remedy === "getPython") await showProblem(problem, retry);
}
