import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true });

test("other XML starts no server, and the first MEF file does", async () => {
  await user.open("pom.xml");
  await user.command("MEF: Show Server Log");
  await expect(user.page.locator(".part.panel .monaco-editor")).toBeVisible();
  await user.page.waitForTimeout(1500);
  expect([user.code.log(), user.code.servers()]).toEqual(["", []]);
  await expect(user.status).toBeHidden();
  await user.command("View: Toggle Panel Visibility");

  await user.open("systems.xml");
  await user.open("main.xml");
  await expect(user.status).toHaveText(/MEF: main.* · standard/);
  await expect(user.page.locator('[id="status.editor.mode"]')).toHaveText("XML");
  await expect.poll(() => user.code.log()).toMatch(/Starting mef-lsp \S+ \(PATH\)/);
});

test("a squiggle appears and clears while typing", async () => {
  await user.goTo("main.xml", '<sequence name="Safe|"');
  await expect(user.errors).toHaveCount(0);
  await user.type("ty");
  await expect(user.errors).toHaveCount(1);
  await user.press("Backspace", "Backspace");
  await expect(user.errors).toHaveCount(0);
  await user.revert();
});

test("an error elsewhere shows in the status bar, and in the tooltip of a number's lens", async () => {
  await user.goTo("main.xml", '<include file="systems.xml"/>|');
  await user.type('<define-rule name="R" colour="red"/>');
  await expect(user.status).toContainText(/\d errors?, numbers provisional/);
  await expect(user.editor.locator('.codelens-decoration [title*="Provisional"]').first()).toBeVisible();
  await user.revert();
  await expect(user.status).not.toContainText("error");
});

test("each segment of a dotted path leads into the other file", async () => {
  for (const [marked, line] of [
    ["Coo|ling.Pumps", 3],
    ["Cooling.Pu|mps", 11],
    ["Pumps.Both|Fail", 12],
  ] as const) {
    await user.goTo("main.xml", marked);
    await user.press("F12");
    await expect(user.tab).toContainText("systems.xml");
    await expect(user.cursor).toContainText(`Ln ${line},`);
  }
});

test("a state is completed, and the one that the fork has is not offered", async () => {
  await user.goTo("main.xml", 'state="|fails"');
  await user.press("Control+Shift+ArrowRight", "Delete", "Control+Space");
  const suggestions = user.page.locator(".suggest-widget.visible .monaco-list-row");
  await expect(suggestions.filter({ hasText: "failure" })).toBeVisible();
  await expect(suggestions.filter({ hasText: "works" })).toHaveCount(0);
  await user.press("Escape");
  await user.type("fa");
  await expect(suggestions.first()).toContainText("failure");
  await user.press("Enter");
  await expect(user.line('<path state="failure">')).toBeVisible();
  await user.revert();
});

test("a sequence's hover gives its states, formula and probability", async () => {
  await user.goTo("main.xml", '<define-sequence name="Dam|age"');
  const hover = user.hover;
  // Both pumps fail with 0.1 × 0.25. The number comes from a worker, so the first hover may lack it.
  await expect(async () => {
    await user.press("Escape", "Control+k", "Control+i");
    await expect(hover).toContainText(/0\.025|2\.50*e-0?2/i, { timeout: 3000 });
  }).toPass({ timeout: 60_000 });
  await expect(hover).toContainText("BothFail");
  await expect(hover).toContainText(/Water is injected/);
  await expect(hover).toContainText("fails");
});

test("a quick fix mends a misspelt name", async () => {
  await user.goTo("main.xml", '<sequence name="Dam|age"');
  await user.type("m");
  await expect(user.errors).toHaveCount(1);
  const firstFix = user.page.locator(".action-widget .monaco-list-row.focused");
  // VS Code drops the request if its own, for the light bulb, comes just after.
  await expect(async () => {
    await user.press("Escape", "Control+.");
    await expect(firstFix).toContainText(/\bDamage\b/, { timeout: 5000 });
  }).toPass({ timeout: 60_000 });
  await user.press("Enter");
  await expect(user.errors).toHaveCount(0);
  await expect(user.line('<sequence name="Damage"')).toBeVisible();
  await user.revert();
});

test("a tag closes as it is typed", async () => {
  await user.goTo("systems.xml", '<basic-event name="TankEmpty"/>|');
  await user.type("<not>");
  await expect(user.line("<not></not>")).toBeVisible();
  await user.revert();
});

test("a code lens lists the uses of a gate", async () => {
  await user.editor.locator(".codelens-decoration a", { hasText: /^3 / }).click();
  const peek = user.editor.locator(".reference-zone-widget");
  await expect(peek).toContainText("(3)");
  await expect(peek).toContainText("main.xml");
  await user.press("Escape");
  await expect(peek).toBeHidden();
});

test("a rename changes one segment of the paths in both files", async () => {
  const renamed = (file: string) => user.saved(file).replaceAll("Pumps", "Trains");
  const expected = [renamed("main.xml"), renamed("systems.xml")];
  await user.goTo("main.xml", "Cooling.Pu|mps");
  await user.press("F2");
  const box = user.page.locator(".rename-box input");
  await expect(box).toHaveValue("Pumps");
  await box.fill("Trains");
  await user.press("Enter");
  await expect(user.line("Cooling.Trains.BothFail")).toBeVisible();
  await user.command("File: Save All");
  await expect.poll(() => [user.saved("main.xml"), user.saved("systems.xml")]).toEqual(expected);
});

test("the formatter is offered for MEF files and not for other XML", async () => {
  await user.goTo("main.xml", "|<initial-state>");
  await user.type("   ");
  await user.command("Format Document");
  await expect(user.line("<initial-state>")).toHaveText(/^\s{4}<initial-state>/);
  await user.revert();

  await user.goTo("pom.xml", "|<gate");
  await expect(user.status).toBeHidden();
  await user.press("Control+Shift+i");
  await expect(user.page.getByText("There is no formatter for 'xml' files installed").first()).toBeVisible();
  await user.press("Escape");
  await expect(user.errors).toHaveCount(0);
});

test("a crashed server restarts and sees the unsaved text", async () => {
  await user.goTo("main.xml", '<sequence name="Safe|"');
  await user.type("ty");
  await expect(user.errors).toHaveCount(1);
  const [crashed] = user.code.servers();
  process.kill(crashed!, "SIGKILL");
  await expect.poll(() => user.code.servers().filter((id) => id !== crashed)).toHaveLength(1);
  await user.goTo("main.xml", '<sequence name="Damage|"');
  await user.type("d");
  await expect(user.errors).toHaveCount(2);
  await user.revert();
  await expect(user.errors).toHaveCount(0);
});

test("a new mef.toml sets the profile", async () => {
  await user.status.click();
  await user.choose("Create mef.toml");
  await expect(user.tab).toContainText("mef.toml");
  await user.goTo("mef.toml", 'profile = "|standard"');
  await user.press("Control+Shift+ArrowRight");
  await user.type("scram");
  await user.press("Control+s");
  await user.open("main.xml");
  await expect(user.status).toContainText("· scram");
});

test("a new model is free of problems, and is checked before it is saved", async () => {
  await user.command("MEF: New Model");
  await expect(user.line('<define-fault-tree name="Cooling">')).toBeVisible();
  await expect(user.status).toContainText("·");
  await user.type("1 ");
  const squiggles = user.editor.locator(".squiggly-error, .squiggly-warning");
  await user.type("<");
  await expect(squiggles).not.toHaveCount(0);
  await user.press("Backspace", "Backspace", "Backspace");
  await user.type("Feed");
  await expect(squiggles).toHaveCount(0);
});

test("a server that does not start gets one message, and mending the setting brings it back", async () => {
  const broken = path.join(user.code.workspace, "broken server");
  fs.writeFileSync(broken, '#!/bin/sh\n[ "$1" = --version ] && echo mef-lsp 0.0\n', { mode: 0o755 });
  const settings = path.join(user.code.workspace, ".vscode", "settings.json");
  fs.mkdirSync(path.dirname(settings));
  fs.writeFileSync(settings, JSON.stringify({ "mef.server.path": "${workspaceFolder}/broken server" }));
  await expect(user.status).toContainText("server not running");
  await expect(user.message(/./)).toHaveText([/The MEF server did not start/]);
  fs.writeFileSync(settings, "{}");
  await expect(user.status).toContainText("·");
  await expect.poll(() => user.code.servers()).toHaveLength(1);
});
