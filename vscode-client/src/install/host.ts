/** The machine as the search and the installer see it. Tests put a made-up one, such as Windows, in its place. */

import { spawn } from "node:child_process";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";

export interface Command {
  program: string;
  args: string[];
}

export interface Outcome {
  ok: boolean;
  output: string;
}

export interface RunOptions {
  timeoutMs?: number;
  signal?: AbortSignal;
  env?: Record<string, string>;
  onOutput?: (text: string) => void;
}

export interface Host {
  windows: boolean;
  mac: boolean;
  path: path.PlatformPath;
  env: Record<string, string | undefined>;
  home: string;
  kind(file: string): Promise<"file" | "folder" | undefined>;
  list(folder: string): Promise<string[]>;
  read(file: string): Promise<string | undefined>;
  write(file: string, text: string): Promise<void>;
  remove(file: string): Promise<void>;
  run(command: Command, options?: RunOptions): Promise<Outcome>;
  log(line: string): void;
}

/** Programs run in `safeFolder`, since Python and Windows both look for code in the current folder. */
export function realHost(safeFolder: string, log: (line: string) => void): Host {
  return {
    windows: process.platform === "win32",
    mac: process.platform === "darwin",
    path,
    env: process.env,
    home: os.homedir(),
    kind: (file) =>
      fs
        .stat(file)
        // The Microsoft Store's Python is an alias that can be run, but not followed.
        .catch((error) => (process.platform === "win32" ? fs.lstat(file) : Promise.reject(error as Error)))
        .then(
          (found) => (found.isDirectory() ? "folder" : "file"),
          () => undefined,
        ),
    list: (folder) => fs.readdir(folder).catch(() => []),
    read: (file) => fs.readFile(file, "utf8").catch(() => undefined),
    write: (file, text) => fs.writeFile(file, text),
    remove: (file) => fs.rm(file, { recursive: true, force: true, maxRetries: 3 }),
    run: (command, options) => run(command, safeFolder, options),
    log,
  };
}

function run({ program, args }: Command, cwd: string, options: RunOptions = {}): Promise<Outcome> {
  return new Promise((resolve) => {
    let output = "";
    const collect = (text: string) => {
      output += text;
      options.onOutput?.(text);
    };
    try {
      // No shell stands between, so spaces and quotes in paths need no escaping.
      const child = spawn(program, args, {
        cwd,
        env: { ...process.env, ...options.env },
        stdio: ["ignore", "pipe", "pipe"],
        signal: options.signal,
        timeout: options.timeoutMs,
        windowsHide: true,
      });
      child.stdout.setEncoding("utf8").on("data", collect);
      child.stderr.setEncoding("utf8").on("data", collect);
      child.on("error", (error) => collect(`${error.message}\n`));
      child.on("close", (code, signal) => {
        if (signal) collect(`Ended by ${signal}.\n`);
        resolve({ ok: code === 0, output });
      });
    } catch (error) {
      resolve({ ok: false, output: String(error) });
    }
  });
}
