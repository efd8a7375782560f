/** Runs once before the end-to-end tests: installs code-server, and a server for the tests to find on PATH. */

import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";

export const ROOT = path.resolve(__dirname, "../..");
/** A quick run packages and installs nothing: it takes `dist/` as it is, and the server of the checkout's `.venv`. */
export const IS_QUICK = !!process.env.MEF_E2E_QUICK;
const ENVIRONMENT = IS_QUICK ? path.join(ROOT, "..", ".venv") : path.join(ROOT, "build", "server env");
export const SERVER = path.join(ENVIRONMENT, "bin", "mef-lsp");

export function output(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

export function locate(program: string): string {
  return output("sh", "-c", 'command -v "$0"', program);
}

/** The interpreter itself, since a version manager's shim does not work on the tests' short PATH. */
export function python(): string {
  return output("python3", "-c", "import os, sys; print(os.path.realpath(sys.executable))");
}

export default function prepare(): void {
  process.env.CODE_SERVER = output(path.join(ROOT, "scripts", "install-code-server.sh"));
  if (!IS_QUICK) installServer();
  else if (!fs.existsSync(SERVER)) throw new Error(`There is no ${SERVER}. Run tests/run once to set it up.`);
}

function installServer(): void {
  const wheels = path.join(ROOT, "build", "extension", "wheels");
  const wheel = path.join(
    wheels,
    fs.readdirSync(wheels).find((name) => name.startsWith("mef_lsp-"))!,
  );
  if (!fs.existsSync(SERVER)) output(python(), "-m", "venv", "--clear", ENVIRONMENT);
  const install = ["-m", "pip", "install", "-qq", "--disable-pip-version-check", wheel];
  output(path.join(ENVIRONMENT, "bin", "python"), ...install, "--force-reinstall", "--no-deps");
  output(path.join(ENVIRONMENT, "bin", "python"), ...install);
}
