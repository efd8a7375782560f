/** A made-up Windows or Linux machine, with files, and programs that answer as told. */

import * as path from "node:path";
import type { Host, Outcome, RunOptions } from "../../src/install/host";
import type { Workspace } from "../../src/install/programs";

type Program = (args: string[], options?: RunOptions) => Outcome;

export const says = (output: string) => () => ({ ok: true, output });
export const fails = (output: string) => () => ({ ok: false, output });
export const server = says("mef-lsp 1.2.3\r\n");

export class Machine implements Host {
  readonly windows: boolean;
  readonly mac: boolean;
  readonly path: path.PlatformPath;
  readonly home: string;
  readonly files = new Map<string, string | Program>();
  /** Each command that was run, the program first. */
  readonly ran: string[][] = [];
  readonly logged: string[] = [];

  constructor(
    system: "windows" | "linux" | "mac",
    files: Record<string, string | Program> = {},
    readonly env: Record<string, string> = {},
  ) {
    this.windows = system === "windows";
    this.mac = system === "mac";
    this.path = this.windows ? path.win32 : path.posix;
    this.home = this.windows ? "C:\\Users\\Zoë Park" : "/home/zoë park";
    for (const [file, content] of Object.entries(files)) this.files.set(file, content);
  }

  async kind(file: string) {
    if (this.files.has(file)) return "file";
    return (await this.list(file)).length > 0 ? "folder" : undefined;
  }

  list(folder: string) {
    const names = this.below(folder).map((file) => file.slice(folder.length + 1).split(this.path.sep)[0]!);
    return Promise.resolve([...new Set(names)]);
  }

  read(file: string) {
    const content = this.files.get(file);
    return Promise.resolve(typeof content === "string" ? content : undefined);
  }

  write(file: string, text: string) {
    this.files.set(file, text);
    return Promise.resolve();
  }

  remove(file: string) {
    for (const found of [file, ...this.below(file)]) this.files.delete(found);
    return Promise.resolve();
  }

  run: Host["run"] = ({ program, args }, options) => {
    this.ran.push([program, ...args]);
    const content = this.files.get(program);
    return Promise.resolve(typeof content === "function" ? content(args, options) : fails("ENOENT")());
  };

  log(line: string) {
    this.logged.push(line);
  }

  private below(folder: string): string[] {
    return [...this.files.keys()].filter((file) => file.startsWith(folder + this.path.sep));
  }
}

export function workspace({ trusted = true, folders = [] as string[], selected = "" } = {}): Workspace {
  return { trusted, folders, selectedPython: () => Promise.resolve(selected || undefined) };
}
