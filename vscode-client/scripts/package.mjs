// Builds mef-lsp.vsix, with the server's wheel inside.
// `--offline TARGET` builds mef-lsp-offline-TARGET.vsix, which also carries the server's dependencies.

import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, URL } from "node:url";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { bundledPackages } from "./bundle.mjs";

const manylinux = (cpu) =>
  ["2014", "_2_17", "_2_24", "_2_26", "_2_27", "_2_28"].map((glibc) => `manylinux${glibc}_${cpu}`);
/** VS Code's name for each system, and pip's. */
const PLATFORMS = {
  "win32-x64": ["win_amd64"],
  "linux-x64": manylinux("x86_64"),
  "darwin-arm64": ["macosx_14_0_arm64"],
};
const PYTHON_VERSIONS = ["3.11", "3.12", "3.13", "3.14"];

const root = fileURLToPath(new URL("..", import.meta.url));
const stage = path.join(root, "build", "extension");
const wheels = path.join(stage, "wheels");

function fail(message) {
  console.error(message);
  process.exit(2);
}

function findPython() {
  const check = "import sys, pip; sys.exit(sys.version_info < (3, 11))";
  const names = process.env.PYTHON ? [process.env.PYTHON] : ["python3", "python", "py"];
  return (
    names.find((name) => spawnSync(name, ["-c", check]).status === 0) ??
    fail(
      "Building the server's wheel needs Python 3.11 or later with pip. Put it on PATH, or name it in PYTHON.",
    )
  );
}

/** pip would judge a marker such as `python_version < '3.12'` by the Python that runs it, not by the one asked for. */
function dependencies(python, version) {
  const script = `
import sys, tomllib
from pip._vendor.packaging.requirements import Requirement
for each in map(Requirement, tomllib.load(sys.stdin.buffer)["project"]["dependencies"]):
    if not each.marker or each.marker.evaluate({"python_version": sys.argv[1]}):
        print(f"{each.name}{each.specifier}")`;
  const input = fs.readFileSync(path.join(root, "..", "pyproject.toml"));
  return execFileSync(python, ["-c", script, version], { input, encoding: "utf8" }).trim().split(/\s+/);
}

function addWheels(offlineTarget) {
  const python = findPython();
  function pip(...args) {
    const command = ["-m", "pip", "--quiet", "--disable-pip-version-check", ...args];
    if (spawnSync(python, command, { stdio: "inherit" }).status !== 0) fail(`Failed: pip ${args.join(" ")}`);
  }
  pip("wheel", "--no-deps", "--wheel-dir", wheels, path.join(root, ".."));
  const wheel = path.join(wheels, fs.readdirSync(wheels)[0]);
  // The extension compares this with what it installed, to know when to update its environment.
  fs.writeFileSync(
    path.join(wheels, "digest"),
    createHash("sha256").update(fs.readFileSync(wheel)).digest("hex"),
  );
  if (!offlineTarget) return;
  const platforms = PLATFORMS[offlineTarget].flatMap((platform) => ["--platform", platform]);
  for (const version of PYTHON_VERSIONS) {
    const target = ["--only-binary", ":all:", ...platforms, "--python-version", version];
    pip("download", ...target, "--dest", wheels, ...dependencies(python, version));
  }
}

/** VS Code shows no relative images on an extension's page, so the pictures go into the text itself. */
function addReadme() {
  const text = fs
    .readFileSync(path.join(root, "README.md"), "utf8")
    .replace(
      /\]\(([^)]+\.png)\)/g,
      (_, image) => `](data:image/png;base64,${fs.readFileSync(path.join(root, image), "base64")})`,
    );
  fs.writeFileSync(path.join(stage, "README.md"), text);
}

function addNotices() {
  const notices = [...bundledPackages].sort().map((folder) => {
    const licence = fs.readdirSync(path.join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split("node_modules/").at(-1)}\n\n${fs.readFileSync(path.join(root, folder, licence), "utf8")}`;
  });
  fs.writeFileSync(path.join(stage, "ThirdPartyNotices.txt"), notices.join(`\n${"-".repeat(79)}\n`));
}

const { offline } = parseArgs({ options: { offline: { type: "string" } } }).values;
if (offline && !(offline in PLATFORMS)) fail(`--offline takes one of: ${Object.keys(PLATFORMS).join(", ")}`);

fs.rmSync(stage, { recursive: true, force: true });
for (const name of ["package.json", "dist", "media/icon.png", "media/model.svg"]) {
  fs.cpSync(path.join(root, name), path.join(stage, name), { recursive: true });
}
fs.writeFileSync(path.join(stage, ".vscodeignore"), ".vscodeignore\n");
addWheels(offline);
addReadme();
addNotices();
await createVSIX({
  cwd: stage,
  packagePath: path.join(root, offline ? `mef-lsp-offline-${offline}.vsix` : "mef-lsp.vsix"),
  target: offline,
  dependencies: false,
  rewriteRelativeLinks: false,
  allowMissingRepository: true,
  skipLicense: true,
});
