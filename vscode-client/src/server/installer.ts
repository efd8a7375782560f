/** Joins the search and the private environment to VS Code's settings, trust and progress messages. */

import * as path from "node:path";
import * as vscode from "vscode";
import { type InstallOptions, PrivateEnvironment } from "../install/environment";
import { type Host, realHost } from "../install/host";
import { withLock } from "../install/lock";
import { unquote, type Workspace } from "../install/programs";
import { findServer, type Server } from "../install/search";

/** The part of the Python extension's API that is used here. */
interface PythonApi {
  environments: { getActiveEnvironmentPath(resource?: vscode.Uri): { path: string } };
}

export class Installer {
  private readonly host: Host;
  private readonly environment: PrivateEnvironment;
  private readonly lock: string;

  constructor(context: vscode.ExtensionContext, log: vscode.OutputChannel) {
    const folder = path.join(context.globalStorageUri.fsPath, "server");
    this.host = realHost(context.extensionPath, (line) => log.appendLine(line));
    this.environment = new PrivateEnvironment(this.host, folder, context.asAbsolutePath("wheels"));
    this.lock = `${folder}.lock`;
  }

  /** Finds the server, and first brings the private environment up to date if it is the one to use. */
  find(): Promise<Server | undefined> {
    const setting = vscode.workspace.getConfiguration("mef").inspect<string>("server.path");
    const values = { user: setting?.globalValue, workspace: setting?.workspaceValue };
    return findServer(this.host, currentWorkspace(), values, async () => {
      if ((await this.environment.state()) === "outdated") {
        await this.withProgress("Updating the MEF server", undefined, async (options) => {
          // Another window may have done it while this one waited for the lock.
          if ((await this.environment.state()) !== "current")
            await this.environment.update(currentWorkspace(), options);
        });
      }
      return (await this.environment.state()) === "current" ? this.environment.command : undefined;
    });
  }

  install(wheelFolder?: string): Promise<void> {
    return this.withProgress("Installing the MEF server", wheelFolder, (options) =>
      this.environment.install(currentWorkspace(), options),
    );
  }

  private async withProgress(
    title: string,
    wheelFolder: string | undefined,
    work: (options: InstallOptions) => Promise<void>,
  ): Promise<void> {
    const location = vscode.ProgressLocation.Notification;
    await vscode.window.withProgress({ title, location, cancellable: true }, async (progress, token) => {
      const abort = new AbortController();
      token.onCancellationRequested(() => abort.abort());
      const options: InstallOptions = {
        wheelFolder: wheelFolder ?? userSetting("mef.server.wheelFolder"),
        proxy: userSetting("http.proxy"),
        signal: abort.signal,
        report: (message) => progress.report({ message }),
      };
      try {
        await withLock(this.lock, abort.signal, () => work(options));
      } catch (error) {
        if (!abort.signal.aborted) throw error;
        this.host.log("Cancelled.");
      }
    });
  }
}

/** The private environment serves every workspace, so no workspace has a say in what goes into it. */
function userSetting(name: string): string | undefined {
  return unquote(vscode.workspace.getConfiguration().inspect<string>(name)?.globalValue ?? "") || undefined;
}

function currentWorkspace(): Workspace {
  return {
    trusted: vscode.workspace.isTrusted,
    folders: (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath),
    selectedPython: () => selectedPython().catch(() => undefined),
  };
}

async function selectedPython(): Promise<string | undefined> {
  const api = await vscode.extensions.getExtension<PythonApi>("ms-python.python")?.activate();
  const selected = api?.environments.getActiveEnvironmentPath(
    vscode.workspace.workspaceFolders?.[0]?.uri,
  ).path;
  // With nothing selected, the Python extension answers with the bare word "python".
  return selected && path.isAbsolute(selected) ? selected : undefined;
}
