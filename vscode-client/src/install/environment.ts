/** The extension's private virtual environment, built from the wheel that the extension carries. */

import type { Command, Host } from "./host";
import { type Attempt, damagedExtension, failedInstall, noWheels, Problem } from "./problems";
import { environmentPython, PROBE_TIMEOUT_MS, type Workspace } from "./programs";
import { findPython, probePython } from "./python";

export interface InstallOptions {
  /** Take the dependencies from this folder, and download nothing. */
  wheelFolder?: string;
  proxy?: string;
  signal?: AbortSignal;
  report?: (step: string) => void;
}

// Isolated, so that the user's PYTHONPATH cannot put other versions of the dependencies first.
const ISOLATED = ["-I", "-X", "utf8"];
const PIP_INSTALL = [
  ...["-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--no-user"],
  ...["--only-binary", ":all:", "--progress-bar", "off", "--retries", "2"],
];

export class PrivateEnvironment {
  private readonly python: string;
  /** Holds the bundled wheel's digest. It is written last, so a half-built environment has none. */
  private readonly stamp: string;

  constructor(
    private readonly host: Host,
    private readonly folder: string,
    private readonly bundle: string,
  ) {
    this.python = environmentPython(host, folder);
    this.stamp = host.path.join(folder, "installed-digest");
  }

  /** Not the mef-lsp launcher: Windows would lock it against an update while any window runs it. */
  get command(): Command {
    return { program: this.python, args: [...ISOLATED, "-m", "mef_lsp"] };
  }

  async state(): Promise<"absent" | "outdated" | "current"> {
    const installed = await this.host.read(this.stamp);
    if (installed === undefined) return "absent";
    return installed === (await this.bundledDigest()) ? "current" : "outdated";
  }

  /** Builds the environment from nothing, unless it works: with no network it might not come back. */
  async install(workspace: Workspace, options: InstallOptions): Promise<void> {
    await this.checkSources(options);
    if (await this.works()) return this.update(workspace, options);
    options.report?.("Looking for Python");
    const python = await findPython(this.host, workspace);
    await this.explainingFailure(python.version, options, async () => {
      options.report?.(`Creating an environment with Python ${python.version}`);
      await this.host.remove(this.stamp);
      await this.host.remove(this.folder);
      await this.run(python, ["-m", "venv", this.folder], options);
      await this.installPackages(options);
    });
  }

  /** Replaces the server and keeps the dependencies that still fit, so that an update needs no network. */
  async update(workspace: Workspace, options: InstallOptions): Promise<void> {
    const python = await probePython(this.host, { program: this.python, args: [] });
    if (!python) return this.install(workspace, options);
    await this.explainingFailure(python.version, options, async () => {
      await this.pip(["--no-index", "--no-deps", "--force-reinstall", await this.wheel()], options);
      await this.installPackages(options);
    });
  }

  private async works(): Promise<boolean> {
    const { program, args } = this.command;
    if ((await this.state()) === "absent") return false;
    return (await this.host.run({ program, args: [...args, "--version"] }, { timeoutMs: PROBE_TIMEOUT_MS }))
      .ok;
  }

  private async checkSources({ wheelFolder }: InstallOptions): Promise<void> {
    await this.wheel();
    if (wheelFolder && (await this.wheelsIn(wheelFolder)).length === 0) throw noWheels(wheelFolder);
  }

  private async installPackages(options: InstallOptions): Promise<void> {
    options.report?.("Installing the server and its dependencies");
    const offline = await this.offlineFolder(options);
    const sources = offline ? ["--no-index", "--find-links", offline] : [];
    await this.pip([...sources, await this.wheel()], options);
    options.report?.("Checking the server");
    await this.run({ program: this.python, args: [] }, ["-m", "mef_lsp", "--version"], options);
    await this.host.write(this.stamp, await this.bundledDigest());
  }

  /** An offline build of the extension carries the dependencies beside the server's wheel. */
  private async offlineFolder({ wheelFolder }: InstallOptions): Promise<string | undefined> {
    return wheelFolder ?? ((await this.wheelsIn(this.bundle)).length > 1 ? this.bundle : undefined);
  }

  private async explainingFailure(pythonVersion: string, options: InstallOptions, work: () => Promise<void>) {
    try {
      await work();
    } catch (error) {
      if (error instanceof Problem || options.signal?.aborted) throw error;
      const attempt: Attempt = { pythonVersion, wheelFolder: await this.offlineFolder(options) };
      throw failedInstall((error as Error).message, attempt);
    }
  }

  private pip(args: string[], options: InstallOptions): Promise<void> {
    return this.run({ program: this.python, args: [] }, [...PIP_INSTALL, ...args], options);
  }

  private async run(
    python: Command,
    args: string[],
    { signal, proxy, report }: InstallOptions,
  ): Promise<void> {
    signal?.throwIfAborted();
    const command = { program: python.program, args: [...python.args, ...ISOLATED, ...args] };
    this.host.log(`> ${[command.program, ...command.args].join(" ")}`);
    const { ok, output } = await this.host.run(command, {
      signal,
      // Not an argument, since it may hold a password and arguments are logged.
      env: proxy ? { PIP_PROXY: proxy } : {},
      onOutput: (text) => {
        this.host.log(text.trimEnd());
        const name = /^Collecting ([\w.-]+)/m.exec(text)?.[1];
        if (name) report?.(`Fetching ${name}`);
        if (text.includes("Installing collected packages")) report?.("Unpacking");
      },
    });
    if (!ok) throw new Error(output);
  }

  private async wheelsIn(folder: string): Promise<string[]> {
    return (await this.host.list(folder)).filter((name) => name.endsWith(".whl"));
  }

  private async wheel(): Promise<string> {
    const name = (await this.wheelsIn(this.bundle)).find((name) => name.startsWith("mef_lsp-"));
    if (!name) throw damagedExtension();
    return this.host.path.join(this.bundle, name);
  }

  private async bundledDigest(): Promise<string> {
    return (await this.host.read(this.host.path.join(this.bundle, "digest"))) ?? "";
  }
}
