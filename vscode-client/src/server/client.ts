/** One connection to one server process. */

import * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  LanguageClient,
  type Middleware,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";
import type { Command } from "../install/host";

/** Any XML file can be included by a model. The server tells which are, and is silent about the rest. */
export const DOCUMENTS = [
  { scheme: "file", language: "xml" },
  { scheme: "untitled", language: "xml" },
  { scheme: "file", pattern: "**/mef.toml" },
];

const CLIENT_COMMANDS = [
  "mef.showReferences",
  "mef.openDiagram",
  "mef.openDependents",
  "mef.openExplanation",
  "mef.fillBlanks",
  "editor.action.triggerSuggest",
];

export class MefClient extends LanguageClient {
  constructor(
    { program, args }: Command,
    cwd: string,
    log: vscode.OutputChannel,
    middleware: Middleware,
    onExit: () => void,
  ) {
    super(
      "mef",
      "MEF",
      { command: program, args: [...args, "--stdio"], options: { cwd } },
      {
        documentSelector: DOCUMENTS,
        middleware,
        markdown: { isTrusted: { enabledCommands: ["mef.openExplanation"] } },
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationOptions: {
          ...vscode.workspace.getConfiguration().get<object>("mef"),
          clientCommands: CLIENT_COMMANDS,
          workspaceTrusted: vscode.workspace.isTrusted,
          convertsSnippetTabs: true,
          asksForLateExplanations: true,
        },
        synchronize: { configurationSection: "mef" },
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            onExit();
            return { action: CloseAction.DoNotRestart, message: "The server has exited.", handled: true };
          },
        },
      },
    );
  }

  /** Only logs. The library would show up to four messages for one failed start, and the session shows its own. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
