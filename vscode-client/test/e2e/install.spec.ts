import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { python, SERVER } from "../support/prepare";
import { MODEL, useWorkbench } from "../support/workbench";

// No server and no Python. The workspace is untrusted, as a folder is when it is first opened, and names a server.
const user = useWorkbench({ model: MODEL, serverOnPath: false, trusted: false }, ({ workspace }) => {
  fs.mkdirSync(path.join(workspace, ".vscode"));
  fs.writeFileSync(
    path.join(workspace, ".vscode", "settings.json"),
    JSON.stringify({ "mef.server.path": SERVER }),
  );
});
const INSTALL_TIME = { timeout: 240_000 };

test("with no server there is one button, and with no Python it says what to do", async () => {
  await user.open("main.xml");
  await expect(user.status).toContainText("server not installed");
  const buttons = user.message("needs its server").locator(".monaco-button");
  await expect(buttons).toHaveText(["Install Server"]);
  await buttons.click();
  await expect(user.message(/needs Python 3\.11 or later, and no Python was found/)).toBeVisible();
});

test("once Python is there, the button builds the environment and a squiggle follows", async () => {
  user.code.addToPath("python3", python());
  const progress = user.message("Installing the MEF server");
  await expect(progress).toBeHidden();
  await user.page.getByRole("button", { name: "Try Again" }).click();
  await expect(progress).toBeVisible();
  await expect(user.status).toContainText("installing");
  await expect(user.status).toContainText(/· standard|not running/, INSTALL_TIME);
  await expect.poll(() => user.code.log()).toContain("(private environment)");
  await user.goTo("main.xml", '<sequence name="Safe|"');
  await user.type("ty");
  await expect(user.errors).toHaveCount(1);
});

test("the environment is brought up to date when the extension carries another wheel", async () => {
  const extensions = path.join(user.code.home, "extensions");
  const installed = fs.readdirSync(extensions).find((name) => name.startsWith("mef-lsp."))!;
  fs.writeFileSync(path.join(extensions, installed, "wheels", "digest"), "of a later release");
  await user.command("MEF: Restart Server");
  await expect(user.message("Updating the MEF server")).toBeVisible();
  await expect(user.status).toContainText("· standard", INSTALL_TIME);
  await expect(user.errors).toHaveCount(1);
  expect(user.code.log()).toContain("Successfully uninstalled mef");
  expect(user.code.servers()).toHaveLength(1);
});

test("the workspace's own server runs only once the workspace is trusted", async () => {
  expect(user.code.log()).not.toContain(SERVER);
  await user.command("Workspaces: Manage Workspace Trust");
  await user.page
    .locator(".workspace-trust-buttons .monaco-button", { hasText: /^Trust/ })
    .first()
    .click();
  await expect.poll(() => user.code.log()).toContain(`(mef.server.path): ${SERVER}`);
});
