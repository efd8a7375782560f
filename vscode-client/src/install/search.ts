/** Looks for the server: the setting, the private environment, PATH, then the selected Python interpreter. */

import type { Command, Host } from "./host";
import { missingSetting, unusableSetting } from "./problems";
import {
  environmentPython,
  isDistrusted,
  onPath,
  PROBE_TIMEOUT_MS,
  trustedSelection,
  unquote,
  type Workspace,
} from "./programs";

export interface Server extends Command {
  origin: "mef.server.path" | "private environment" | "PATH" | "selected Python interpreter";
  version: string;
}

/** The values of `mef.server.path`, apart, since only the user's own counts in an untrusted workspace. */
export interface PathSetting {
  user?: string;
  workspace?: string;
}

export async function findServer(
  host: Host,
  workspace: Workspace,
  setting: PathSetting,
  privateCommand: () => Promise<Command | undefined>,
): Promise<Server | undefined> {
  const configured = await configuredProgram(host, workspace, setting);
  if (configured) {
    const isPython = /^python[\d.]*(\.exe)?$/i.test(host.path.basename(configured));
    const command = isPython ? moduleCommand(configured) : { program: configured, args: [] };
    const server = await probeServer(host, command, "mef.server.path");
    // Falling back would check the model with another server than the one the user asked for.
    if (!server) throw unusableSetting(configured);
    return server;
  }
  const own = await privateCommand();
  let server = own && (await probeServer(host, own, "private environment"));
  for (const program of server ? [] : await onPath(host, workspace, "mef-lsp")) {
    server ??= await probeServer(host, { program, args: [] }, "PATH");
  }
  if (server) return server;
  const selected = await trustedSelection(workspace);
  return selected ? probeServer(host, moduleCommand(selected), "selected Python interpreter") : undefined;
}

async function probeServer(
  host: Host,
  command: Command,
  origin: Server["origin"],
): Promise<Server | undefined> {
  const probe = { program: command.program, args: [...command.args, "--version"] };
  const { ok, output } = await host.run(probe, { timeoutMs: PROBE_TIMEOUT_MS });
  const version = ok ? /^mef-lsp (\S+)/m.exec(output)?.[1] : undefined;
  if (version) return { ...command, origin, version };
  host.log(`No server at ${command.program} (${origin}): ${output.trim()}`);
  return undefined;
}

function moduleCommand(python: string): Command {
  return { program: python, args: ["-m", "mef_lsp"] };
}

async function configuredProgram(
  host: Host,
  workspace: Workspace,
  setting: PathSetting,
): Promise<string | undefined> {
  const value = unquote((workspace.trusted ? (setting.workspace ?? setting.user) : setting.user) ?? "");
  if (!value) return undefined;
  if (value === host.path.basename(value) && !value.includes("${")) {
    const [program] = await onPath(host, workspace, value);
    if (program) return program;
  }
  const places = expand(host, workspace, value);
  const allowed = places.filter((place) => !isDistrusted(host, workspace, place));
  for (const place of allowed) {
    const program = await programAt(host, place);
    if (program) return program;
  }
  if (allowed.length === places.length) throw missingSetting(value);
  host.log(`mef.server.path (${value}) leads into an untrusted workspace, and is ignored.`);
  return undefined;
}

/** The full paths that the setting can mean: one for each workspace folder if it is relative. */
function expand({ path, home }: Host, { folders }: Workspace, value: string): string[] {
  const expanded = value
    .replace(/^(~|\$\{userHome\})(?=$|[\\/])/, () => home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  return path.isAbsolute(expanded)
    ? [path.normalize(expanded)]
    : folders.map((folder) => path.join(folder, expanded));
}

async function programAt(host: Host, place: string): Promise<string | undefined> {
  const files = [place, environmentPython(host, place)];
  if (host.windows) files.push(`${place}.exe`, host.path.join(place, "python.exe"));
  for (const file of files) {
    if ((await host.kind(file)) === "file") return file;
  }
  return undefined;
}
