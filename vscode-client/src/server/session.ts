/** The server's life: found or installed, started, restarted after a crash, and stopped. */

import * as vscode from "vscode";
import type { Middleware, RequestType } from "vscode-languageclient/node";
import { Problem } from "../install/problems";
import type { Server } from "../install/search";
import { probabilitiesChanged } from "../protocol";
import { MefClient } from "./client";
import { CRASH_LIMIT, CRASH_WINDOW_MINUTES, CrashHistory } from "./crashes";
import { Installer } from "./installer";
import { offerInstall, showProblem } from "./messages";

export type ServerState = "idle" | "starting" | "installing" | "running" | "missing" | "failed";

const START_TIMEOUT_MS = 120_000;

export class Session {
  state: ServerState = "idle";
  server?: Server;
  /** Set while the state is "running". */
  client?: MefClient;
  /** Features add their hooks here, and every client gets them. */
  readonly middleware: Middleware = {};

  private readonly stateChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeState = this.stateChanged.event;
  private readonly resultsChanged = new vscode.EventEmitter<void>();
  /** Fires when the server may answer differently though no open text has changed. */
  readonly onDidChangeResults = this.resultsChanged.event;

  private readonly installer: Installer;
  private crashes = new CrashHistory();
  private queue = Promise.resolve();

  constructor(
    private readonly context: vscode.ExtensionContext,
    readonly log: vscode.OutputChannel,
  ) {
    this.installer = new Installer(context, log);
    context.subscriptions.push(
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restartIfStarted()),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("mef.server.path")) this.restartIfStarted();
        else if (event.affectsConfiguration("mef")) this.resultsChanged.fire();
      }),
      vscode.languages.onDidChangeDiagnostics(() => this.client && this.resultsChanged.fire()),
    );
  }

  /** No server runs, and none is on its way. */
  get isDown(): boolean {
    return this.state === "missing" || this.state === "failed";
  }

  startOnce(): void {
    if (this.state !== "idle") return;
    this.setState("starting");
    void this.restart();
  }

  restart(): Promise<void> {
    this.crashes = new CrashHistory();
    return this.replaceServer();
  }

  install(wheelFolder?: string): Promise<void> {
    if (this.state === "installing") return this.queue;
    return this.replaceServer(() => {
      this.setState("installing");
      return this.installer.install(wheelFolder);
    });
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error) => this.log.appendLine(`Stopping the server: ${error}`));
  }

  /** Gives undefined when no server runs or the request fails. */
  async request<P, R>(type: RequestType<P, R, void>, params: P): Promise<R | undefined> {
    try {
      return await this.client?.sendRequest(type, params);
    } catch (error) {
      this.log.appendLine(`${type.method} failed: ${String(error)}`);
      return undefined;
    }
  }

  private restartIfStarted(): void {
    if (this.state !== "idle") void this.restart();
  }

  /** Calls take turns, so that there is never more than one server. */
  private replaceServer(prepare?: () => Promise<void>): Promise<void> {
    this.queue = this.queue.then(async () => {
      try {
        await this.stop();
        await prepare?.();
        await this.start();
      } catch (error) {
        this.fail(error instanceof Problem ? error : failedStart(error), prepare);
      }
    });
    return this.queue;
  }

  private async start(): Promise<void> {
    this.setState("starting");
    const server = (this.server = await this.installer.find());
    if (!server) {
      this.log.appendLine("No server was found.");
      this.setState("missing");
      void offerInstall();
      return;
    }
    this.log.appendLine(`Starting mef-lsp ${server.version} (${server.origin}): ${server.program}`);
    const exit = new vscode.EventEmitter<void>();
    const client = new MefClient(server, this.context.extensionPath, this.log, this.middleware, () =>
      exit.fire(),
    );
    client.onNotification(probabilitiesChanged, () => this.resultsChanged.fire());
    await new Promise<void>((resolve, reject) => {
      exit.event(() => reject(new Error("it exited at once")));
      setTimeout(() => reject(new Error("it does not answer")), START_TIMEOUT_MS).unref();
      client.start().then(resolve, reject);
    }).catch(async (error) => {
      // This refuses a client that has not started, but ends its process all the same.
      await client.stop().catch(() => {});
      throw error;
    });
    exit.event(() => this.client === client && this.recover());
    this.client = client;
    this.setState("running");
  }

  private recover(): void {
    this.client = undefined;
    if (this.crashes.shouldRestart(Date.now())) {
      void this.replaceServer();
    } else {
      const message = `The MEF server crashed ${CRASH_LIMIT} times in ${CRASH_WINDOW_MINUTES} minutes, so models are no longer checked. The log may tell why.`;
      this.fail(new Problem(message, ["retry", "showLog"]));
    }
  }

  private fail(problem: Problem, prepare?: () => Promise<void>): void {
    this.log.appendLine(problem.message);
    this.setState("failed");
    void showProblem(problem, () => (prepare ? this.replaceServer(prepare) : this.restart()));
  }

  private setState(state: ServerState): void {
    this.state = state;
    this.stateChanged.fire();
  }
}

function failedStart(error: unknown): Problem {
  const cause = error instanceof Error ? error.message : String(error);
  return new Problem(`The MEF server did not start (${cause}). The log may tell why.`, ["retry", "showLog"]);
}
