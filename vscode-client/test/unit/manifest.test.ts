import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import manifest from "../../package.json";

test("the extension has the server's version", () => {
  assert.ok(readFileSync("../mef_lsp/__init__.py", "utf8").includes(`__version__ = "${manifest.version}"`));
});

test("the manual lists exactly the commands and settings that there are", () => {
  const pages = ["reference/vscode.md", "reference/settings.md"];
  const manual = pages.map((page) => readFileSync(`../docs/${page}`, "utf8")).join("");
  const rows = (pattern: RegExp) => [...manual.matchAll(pattern)].map((row) => row[1]).sort();
  const { commands, configuration } = manifest.contributes;
  assert.deepEqual(rows(/^\| MEF: (.+?) \|/gm), commands.map(({ title }) => title).sort());
  assert.deepEqual(
    rows(/^\| `(mef\..+?)` \|/gm),
    configuration.flatMap(({ properties }) => Object.keys(properties)).sort(),
  );
});

test("the lock file ties no one to a registry", () => {
  assert.doesNotMatch(readFileSync("package-lock.json", "utf8"), /"resolved"/);
});
