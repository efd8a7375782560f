/** A fresh VS Code with the built .vsix installed, served on loopback to headless Chromium. */

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { type Browser, chromium, expect, type Page } from "@playwright/test";
import { IS_QUICK, locate, ROOT, SERVER } from "./prepare";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.enableExperiments": false,
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "workbench.hover.delay": 600_000, // Or tooltips appear wherever the mouse was left.
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "editor.experimental.asyncTokenization": false, // See Workbench.coloured.
  "editor.minimap.enabled": false,
  "editor.cursorBlinking": "solid", // Painting without a graphics card is dear.
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "security.workspace.trust.startupPrompt": "never",
  "remote.autoForwardPorts": false,
};

export interface Options {
  /** Copied, and opened as the workspace. */
  model: string;
  serverOnPath: boolean;
  trusted: boolean;
  settings?: object;
  viewport?: { width: number; height: number };
}

export class CodeServer {
  /** Every path has a space in it, as paths on users' machines do. */
  readonly home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "mef e2e ")));
  readonly workspace = path.join(this.home, "plant model");
  /** All of PATH, so that a test decides which programs the machine seems to have. */
  readonly bin = path.join(this.home, "bin");
  page!: Page;
  private process?: ChildProcess;
  private browser?: Browser;

  constructor(private readonly options: Options) {
    fs.cpSync(options.model, this.workspace, { recursive: true });
    fs.mkdirSync(this.bin);
    fs.mkdirSync(path.join(this.home, "data", "User"), { recursive: true });
    fs.writeFileSync(
      path.join(this.home, "data", "User", "settings.json"),
      JSON.stringify({ ...SETTINGS, ...options.settings }),
    );
    if (options.serverOnPath) this.addToPath("mef-lsp", SERVER);
  }

  addToPath(name: string, program: string): void {
    fs.symlinkSync(program, path.join(this.bin, name));
  }

  async start(): Promise<void> {
    const url = await this.serve();
    this.browser = await chromium.launch({
      executablePath: locate(process.env.MEF_E2E_CHROMIUM ?? "chromium"),
      // Chromium's sandbox cannot run as root. Everyone else keeps it.
      chromiumSandbox: process.getuid?.() !== 0,
      args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-gpu"],
    });
    this.page = await this.browser.newPage({
      viewport: this.options.viewport ?? { width: 1400, height: 900 },
    });
    this.page.setDefaultTimeout(60_000);
    await this.page.goto(`${url}?folder=${encodeURIComponent(this.workspace)}`);
    await this.page.locator(".explorer-item").first().waitFor({ timeout: 120_000 });
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.process?.pid && this.process.exitCode === null) {
      process.kill(-this.process.pid, "SIGKILL");
      await once(this.process, "exit");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** What the extension has written to its output channel. */
  log(): string {
    const logs = path.join(this.home, "data", "logs");
    const files = fs.existsSync(logs) ? fs.readdirSync(logs, { recursive: true, encoding: "utf8" }) : [];
    return files
      .filter((file) => file.endsWith("-MEF.log"))
      .map((file) => fs.readFileSync(path.join(logs, file), "utf8"))
      .join("");
  }

  /** The ids of the language servers that this VS Code runs. */
  servers(): number[] {
    const running = fs.readdirSync("/proc").filter((id) => {
      try {
        const group = fs.readFileSync(`/proc/${id}/stat`, "utf8").split(") ").at(-1)!.split(" ")[2];
        return (
          group === String(this.process?.pid) &&
          /mef.lsp\0--stdio/.test(fs.readFileSync(`/proc/${id}/cmdline`, "utf8"))
        );
      } catch {
        return false;
      }
    });
    return running.map(Number);
  }

  private copyExtension(): void {
    for (const name of ["package.json", "dist", "media"]) {
      const copy = path.join(this.home, "extensions", "mef-lsp.mef-lsp", name);
      fs.cpSync(path.join(ROOT, name), copy, { recursive: true });
    }
  }

  private async serve(): Promise<string> {
    const command = [
      path.join(process.env.CODE_SERVER!, "out", "node", "entry.js"),
      ...["--config", path.join(this.home, "config.yaml")],
      ...["--user-data-dir", path.join(this.home, "data")],
      ...["--extensions-dir", path.join(this.home, "extensions")],
      ...["--disable-telemetry", "--disable-update-check"],
    ];
    const env = {
      ...process.env,
      PATH: this.bin,
      EXTENSIONS_GALLERY: "{}",
      XDG_DATA_HOME: path.join(this.home, "share"),
      VSCODE_CLI: "1", // Or it would take PATH from a login shell.
    };
    const install = [...command, "--install-extension", path.join(ROOT, "mef-lsp.vsix")];
    if (IS_QUICK) this.copyExtension();
    else execFileSync(process.execPath, install, { env });
    command.push("--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy");
    if (this.options.trusted) command.push("--disable-workspace-trust");
    this.process = spawn(process.execPath, command, {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let said = "";
    for (const stream of [this.process.stdout, this.process.stderr])
      stream?.on("data", (text) => (said += text));
    const address = /http:\/\/127\.0\.0\.1:\d+\//;
    await expect.poll(() => said, { timeout: 120_000 }).toMatch(address);
    return address.exec(said)![0];
  }
}
