/** Finds a Python that is new enough to build the private environment. */

import type { Command, Host } from "./host";
import { MINIMUM_PYTHON, noPython, oldPython } from "./problems";
import {
  isDistrusted,
  onPath,
  PROBE_TIMEOUT_MS,
  trustedSelection,
  variable,
  type Workspace,
} from "./programs";

export interface Python extends Command {
  version: string;
}

const NAMES = ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"];
const MAC_FOLDERS = [
  "/Library/Frameworks/Python.framework/Versions/Current/bin",
  "/opt/homebrew/bin",
  "/usr/local/bin",
];

export async function findPython(host: Host, workspace: Workspace): Promise<Python> {
  let newest: Python | undefined;
  for await (const command of candidates(host, workspace)) {
    const python = await probePython(host, command);
    host.log(`Python at ${command.program}: ${python?.version ?? "does not run"}`);
    if (!python) continue;
    if (compare(python.version, `${MINIMUM_PYTHON.major}.${MINIMUM_PYTHON.minor}`) >= 0) return python;
    if (!newest || compare(python.version, newest.version) > 0) newest = python;
  }
  throw newest ? oldPython(newest.program, newest.version) : noPython();
}

export async function probePython(host: Host, { program, args }: Command): Promise<Python | undefined> {
  const { ok, output } = await host.run(
    { program, args: [...args, "--version"] },
    { timeoutMs: PROBE_TIMEOUT_MS },
  );
  const version = ok ? /^Python (\d+\.\d+(\.\d+)?)/m.exec(output)?.[1] : undefined;
  return version ? { program, args, version } : undefined;
}

function compare(left: string, right: string): number {
  return left.localeCompare(right, "en", { numeric: true });
}

async function* candidates(host: Host, workspace: Workspace): AsyncGenerator<Command> {
  for (const name of NAMES) {
    for (const program of await onPath(host, workspace, name)) yield { program, args: [] };
  }
  if (host.windows) {
    for (const program of await onPath(host, workspace, "py")) yield { program, args: ["-3"] };
  }
  // Installers leave PATH alone by default, and a running VS Code would not see the change anyway.
  for (const program of await usualPlaces(host)) {
    if (!isDistrusted(host, workspace, program) && (await host.kind(program))) yield { program, args: [] };
  }
  const selected = await trustedSelection(workspace);
  if (selected) yield { program: selected, args: [] };
}

async function usualPlaces(host: Host): Promise<string[]> {
  const { path } = host;
  if (!host.windows) return host.mac ? MAC_FOLDERS.map((folder) => path.join(folder, "python3")) : [];
  const local = variable(host, "LOCALAPPDATA");
  const parents = [
    local && path.join(local, "Programs", "Python"),
    local && path.join(local, "Python"),
    variable(host, "PROGRAMFILES"),
    variable(host, "PROGRAMDATA"),
    host.home,
  ];
  const programs: string[] = [];
  for (const parent of parents) {
    if (!parent) continue;
    const names = (await host.list(parent)).filter((name) =>
      /^(python|anaconda|miniconda|miniforge)/i.test(name),
    );
    programs.push(
      ...names
        .sort(compare)
        .reverse()
        .map((name) => path.join(parent, name, "python.exe")),
    );
  }
  return programs;
}
