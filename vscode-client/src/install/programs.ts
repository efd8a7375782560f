/** Where programs live on each system, and which of them may be run. */

import type { Host } from "./host";

export interface Workspace {
  trusted: boolean;
  folders: string[];
  /** The interpreter selected in the Python extension. Often it is the workspace's own. */
  selectedPython(): Promise<string | undefined>;
}

export const PROBE_TIMEOUT_MS = 60_000;

/** Whether the file came with a workspace that the user has not trusted. */
export function isDistrusted(host: Host, workspace: Workspace, file: string): boolean {
  return (
    !workspace.trusted &&
    workspace.folders.some((folder) => {
      const relative = host.path.relative(folder, file);
      return relative.split(host.path.sep)[0] !== ".." && !host.path.isAbsolute(relative);
    })
  );
}

export function variable(host: Host, name: string): string | undefined {
  const key = host.windows ? Object.keys(host.env).find((key) => key.toUpperCase() === name) : name;
  return key && host.env[key];
}

export function unquote(text: string): string {
  return text.trim().replace(/^"(.*)"$/, "$1");
}

/** Every program of that name on PATH, in order. */
export async function onPath(host: Host, workspace: Workspace, name: string): Promise<string[]> {
  const file = host.windows && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  const found: string[] = [];
  for (const folder of (variable(host, "PATH") ?? "").split(host.path.delimiter).map(unquote)) {
    if (!host.path.isAbsolute(folder)) continue;
    const program = host.path.join(folder, file);
    if (!isDistrusted(host, workspace, program) && (await host.kind(program)) === "file") found.push(program);
  }
  return found;
}

export function environmentPython(host: Host, folder: string): string {
  return host.windows
    ? host.path.join(folder, "Scripts", "python.exe")
    : host.path.join(folder, "bin", "python");
}

export async function trustedSelection(workspace: Workspace): Promise<string | undefined> {
  return workspace.trusted ? workspace.selectedPython() : undefined;
}
