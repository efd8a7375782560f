import * as fs from "node:fs";
import * as path from "node:path";
import { expect, type Frame, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const settings = { "workbench.colorTheme": "Default Light Modern" };
const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true, settings });
let panel: Frame;

const rows = (table: string) => panel.locator(`#${table} .row`);

test("a lens opens the explanation, whose tables sort and whose names jump", async () => {
  await user.open("systems.xml");
  await user.editor.locator(".codelens-decoration a", { hasText: "Explain" }).first().click();
  panel = await user.panelWith("#heading");
  // 1 − (1 − 0.1 × 0.25) × (1 − 0.001)
  await expect(panel.locator(".value")).toHaveText("Probability: 2.60e-02");
  await expect(panel.locator("#heading .label")).toHaveText("No flow <b>at all</b>");
  await expect(rows("cutSets")).toHaveText([/PumpA\s*PumpB\s*2.50e-02/, /TankEmpty\s*1.00e-03/]);
  await panel.getByRole("button", { name: "Birnbaum" }).click();
  await expect(rows("importance").locator(".name")).toHaveText(["TankEmpty", "PumpA", "PumpB"]);
  await user.press("Enter");
  await expect(rows("importance").locator(".name")).toHaveText(["PumpB", "PumpA", "TankEmpty"]);
  await rows("importance").getByText("PumpB").click();
  await expect(user.cursor).toContainText("Ln 22,");
});

test("it follows an edit, and says why a result is 0", async () => {
  await user.goTo("systems.xml", '"0.25|"');
  await user.press("Backspace");
  await expect(rows("cutSets").first()).toContainText("2.00e-02");
  await expect(panel.locator(".stale")).toHaveCount(0);
  await user.press("Backspace");
  await user.type("0");
  await user.goTo("systems.xml", 'define-gate name="Both|Fail"');
  await user.press("Control+k", "Control+i");
  await expect(user.hover).toContainText(/Why it is 0.*PumpB/);
  await user.screenshot("hover");
  await user.hover.getByText("Explain", { exact: true }).click();
  await expect(panel.locator(".zero")).toContainText("PumpB");
  await user.goTo("systems.xml", 'define-gate name="Both|Fail"');
  await user.press("Control+k", "Control+i");
  await user.hover.locator("a", { hasText: "PumpB" }).click();
  await expect(user.cursor).toContainText("Ln 22,");
  await user.revert();
  await expect(panel.locator(".value")).toHaveText("Probability: 2.50e-02");
  await user.goTo("systems.xml", 'define-gate name="No|Flow"');
  await user.press("Control+k", "Control+i");
  await expect(user.hover).toContainText(/Probability[^]*2 minimal cut sets[^]*PumpA ∧ PumpB/);
});

test("the keys go down to a contributor and back, and a cut set lights up its gates", async () => {
  await user.press("Escape");
  await user.goTo("systems.xml", "<opsa-mef|>");
  await user.open("main.xml");
  await user.goTo("main.xml", 'define-initiating-event name="Le|ak"');
  await user.command("MEF: Explain");
  await expect(rows("contributors")).toHaveText([/Safe.*97.5%/, /Damage.*2.5%/]);
  await rows("contributors").first().focus();
  await user.press("ArrowDown", "Enter");
  await expect(panel.locator("h1")).toHaveText("sequence Damage after Leak");
  await user.press("Tab", "Tab", "Tab", "Tab", "Tab", "Tab");
  await expect(rows("cutSets").first()).toBeFocused();
  await user.press("Enter");
  const diagram = await user.panelWith("#canvas");
  await expect(diagram.locator("[data-mark=failed]")).toHaveText([/BothFail/, /PumpA/, /PumpB/]);
  await user.screenshot("cut set");
  await user.press("Escape");
  await expect(diagram.locator("[data-mark=failed]")).toHaveCount(0);
  await user.press("Backspace");
  await expect(panel.locator("h1")).toHaveText("initiating event Leak");

  await diagram.locator("[data-result]").first().hover();
  await diagram.getByRole("button", { name: "Explain" }).click();
  await expect(panel.locator("h1")).toContainText("BothFail");
});

test("a row of the Model view opens it, and it exports CSV and outlasts a reload", async () => {
  await user.command("Focus on Model View");
  const row = (name: string) => user.page.locator(".sidebar .monaco-list-row", { hasText: name }).first();
  await row("Leak").locator(".monaco-tl-twistie").click();
  await row("Damage").hover();
  await row("Damage").getByRole("button", { name: "Explain" }).click();
  await expect(panel.locator("h1")).toHaveText("sequence Damage after Leak");
  await panel.locator("#export").click();
  await user.page.getByRole("button", { name: "OK" }).click();
  const file = path.join(user.code.workspace, "Damage-after-Leak.csv");
  await expect
    .poll(() => fs.existsSync(file) && fs.readFileSync(file, "utf8"))
    .toContain("PumpA & PumpB,Leak,0.025");
  await Promise.all([user.page.waitForEvent("load"), user.command("Developer: Reload Window")]);
  panel = await user.panelWith("#heading");
  await expect(panel.locator(".value")).toHaveText("Probability: 2.50e-02");
});
