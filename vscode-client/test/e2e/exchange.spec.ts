import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const logic = (belt: string) => `<opsa-mef>
  <include file="values.xml"/>
  <define-fault-tree name="Fan">
    <define-gate name="NoAir"><imply><basic-event name="Belt"/><basic-event name="Motor"/></imply></define-gate>
    <define-basic-event name="Belt"><float value="${belt}"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
`;
const values = (motor: string) => `<model-data>
  <define-basic-event name="Motor"><float value="${motor}"/></define-basic-event>
</model-data>
`;
const UNSAVED = "   ";

const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true }, ({ workspace }) => {
  fs.writeFileSync(path.join(workspace, "fan.xml"), logic("0.1"));
  fs.writeFileSync(path.join(workspace, "values.xml"), values("0.2"));
  fs.writeFileSync(path.join(workspace, "new.csv"), "Name;Value\r\nBelt;0,15\r\nMotor;25%\r\n");
  fs.writeFileSync(path.join(workspace, "bad.csv"), "name,value\nMotr,0.5\nBelt,2\n");
});

/** Types a file's path into the dialog that is open. */
async function chooseFile(title: string, name: string): Promise<void> {
  const dialog = user.page.locator(".quick-input-widget", { hasText: title });
  await expect(dialog.locator(".monaco-list-row").first()).toContainText("..");
  await dialog.locator(".quick-input-box input").fill(path.join(user.code.workspace, name));
  await expect(async () => {
    await user.press("Enter");
    await expect(dialog).toBeHidden({ timeout: 2000 });
  }).toPass();
}

test("a table with bad rows names them, and changes nothing", async () => {
  await user.open("fan.xml");
  await expect(user.editor.locator(".codelens-decoration").first()).toBeVisible();
  await user.command("MEF: Import Data Table");
  await chooseFile("Import Data Table", "bad.csv");
  await expect(user.message(/row 2: .*did you mean 'Motor'\? \(and 1 more\)/)).toBeVisible();
  await expect(user.tab).not.toHaveClass(/dirty/);
  await user.command("Notifications: Clear All Notifications");
});

test("an import of unsaved text is previewed, and one undo takes it back in both files", async () => {
  await user.goTo("fan.xml", '"values.xml"/>|');
  await user.type(UNSAVED);
  const edited = (belt: string) => logic(belt).replace('"values.xml"/>', `$&${UNSAVED}`);
  await user.command("MEF: Import Data Table");
  await chooseFile("Import Data Table", "new.csv");
  const preview = user.page.locator(".bulk-edit-panel");
  await expect(preview).toContainText("0.15");
  await expect(preview).toContainText("0.25");
  await expect(preview).not.toContainText("new.csv");
  await user.screenshot("preview");
  expect(user.saved("values.xml")).toBe(values("0.2"));

  await user.press("Control+Enter");
  await expect.poll(() => user.saved("values.xml")).toBe(values("0.25"));
  await expect.poll(() => user.saved("fan.xml")).toBe(edited("0.15"));

  await user.goTo("fan.xml", "<opsa|-mef>");
  await user.press("Control+z");
  await expect(user.line('value="0.1"')).toBeVisible();
  // The undo must open the other file first, so it may not have reached it yet.
  await expect(async () => {
    await user.command("File: Save All Files");
    await expect.poll(() => user.saved("values.xml"), { timeout: 3000 }).toBe(values("0.2"));
  }).toPass({ timeout: 45_000 });
  await expect.poll(() => user.saved("fan.xml")).toBe(edited("0.1"));
});

test("the data goes to a table", async () => {
  await user.command("MEF: Export Data Table");
  await chooseFile("Export Data Table", "out.xlsx");
  await expect(user.message("Wrote out.xlsx.")).toBeVisible();
  expect(user.saved("out.xlsx")).toMatch(/^PK/);
});

test("one command exports the model for SCRAM", async () => {
  await user.command("MEF: Export Model");
  await expect(user.page.locator(".quick-input-list")).toContainText("For SCRAM");
  await user.press("Enter");
  await expect(user.page.locator(".quick-input-list")).toContainText("The whole model");
  await user.screenshot("parts");
  await user.press("Enter");
  await chooseFile("Export Model", "fan-scram.xml");
  await expect(user.message("Wrote fan-scram.xml.")).toBeVisible();
  expect(user.saved("fan-scram.xml")).toContain('<define-basic-event name="Motor">');
  expect(user.saved("fan-scram.xml")).not.toContain("<imply>");
});
