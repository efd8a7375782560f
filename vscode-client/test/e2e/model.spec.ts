import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { ROOT } from "../support/prepare";
import { MODEL, useWorkbench, type Workbench } from "../support/workbench";

const PLANT = path.resolve(process.env.MEF_SHARED ?? path.join(ROOT, "../../shared"), "corpus/plant/linked");

function sideBar(user: Workbench) {
  const pane = (title: string) =>
    user.page.locator(".sidebar .pane", { has: user.page.locator(`[role=tree][aria-label*="${title}"]`) });
  const rows = (title = "Model") => pane(title).locator(".monaco-list-row");
  const row = (name: string, title = "Model") =>
    rows(title).filter({ has: user.page.locator(".label-name").getByText(name, { exact: true }) });
  const names = (title = "Model") => rows(title).locator(".label-name");
  return { rows, row, names, selected: () => pane("Model").locator(".monaco-list-row.selected") };
}

test.describe("a small model", () => {
  const settings = { "workbench.colorTheme": "Default Light Modern" };
  const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true, settings });
  const { row, names, selected } = sideBar(user);

  test("the view lists what the model holds, and the keys open a row's source", async () => {
    await user.open("main.xml");
    await user.command("Focus on Model View");
    await expect(row("Event trees")).toContainText("(1) 2 sequences");
    await user.command("Focus on Model View"); // An empty tree takes no focus.
    await user.press("Home", "ArrowDown", "ArrowRight");
    // 0.1 × 0.25, and its complement.
    await expect(row("Damage")).toContainText("2.50e-02");
    await expect(row("Safe")).toContainText("9.75e-01");
    await user.press("ArrowDown", "Enter");
    await expect(user.cursor).toContainText("Ln 10,");
    await expect(selected()).toContainText("Damage");
    await expect(row("Damage")).toHaveCount(1);
  });

  test("it sorts by value and by name", async () => {
    const sequences = names().filter({ hasText: /^(Safe|Damage)$/ });
    await user.command("Sort the Model View by Value");
    await expect(sequences).toHaveText(["Safe", "Damage"]);
    await user.command("Sort the Model View by Name");
    await expect(sequences).toHaveText(["Damage", "Safe"]);
  });

  test("it filters as the words are typed", async () => {
    await user.command("Focus on Model View");
    await user.press("Control+f");
    await expect(user.page.locator(".quick-input-title")).toHaveText("Filter the model");
    await user.type("both");
    await expect(names()).toHaveText(["Fault trees", "Cooling", "Pumps", "BothFail"]);
    await user.screenshot("filtered");
    await user.press("Escape");
    await expect(row("Event trees")).toBeVisible();
  });

  test("it follows the cursor into another file, and an edit there", async () => {
    await user.goTo("main.xml", '<gate name="Cooling.Pumps.Both|Fail"');
    await expect(selected()).toContainText("Response");
    await user.press("F12");
    await expect(selected()).toContainText("BothFail");
    await expect(selected()).toContainText("2.50e-02");
    await user.goTo("systems.xml", 'value="0.2|5"');
    await user.press("Backspace");
    await user.type("7");
    await expect(selected()).toContainText("7.50e-01");
    await expect(row("BothFail")).toContainText("7.50e-02");
  });

  test("one command lists the top gates and sequences that depend on an event", async () => {
    await user.command("Show What Depends on This");
    await expect(row("Damage", "Dependents")).toContainText("7.50e-02 · after Leak");
    await expect(row("Safe", "Dependents")).toContainText("9.25e-01");
    await expect(row("Top gates", "Dependents")).toContainText("1");
  });

  test("an error elsewhere marks a value where a narrow side bar cannot hide it", async () => {
    await user.goTo("systems.xml", 'value="|0.001"');
    await user.type("2");
    await expect(row("Damage", "Dependents")).toContainText("provisional");
    await expect(row("Damage", "Dependents").locator(".codicon-warning")).toBeVisible();
    await expect(row("NoFlow", "Dependents")).toContainText("no number");
  });

  test("a row opens its diagram", async () => {
    await row("Damage", "Dependents").hover();
    await row("Damage", "Dependents").getByRole("button", { name: "Open Diagram" }).click();
    await expect(user.diagram.locator(".heading text").first()).toHaveText("Event tree Response");
  });
});

test.describe("the whole plant", () => {
  test.skip(!fs.existsSync(PLANT), "MEF_SHARED does not name the folder that holds corpus/");
  const settings = { "workbench.colorTheme": "Default Dark Modern" };
  const viewport = { width: 1600, height: 1000 };
  const user = useWorkbench({ model: PLANT, serverOnPath: true, trusted: true, settings, viewport });
  const { row, rows } = sideBar(user);

  test("the view opens it with no file open", async () => {
    await user.page.locator(".activitybar").getByRole("tab", { name: "MEF" }).click();
    await expect(row("Event trees")).toContainText("(95) 1,965 sequences");
    await expect(row("CoreDamage")).toContainText("55 consequence groups");
  });

  test("a long list comes in pages", async () => {
    await user.command("Filter the Model View");
    await expect(user.page.locator(".quick-input-title")).toHaveText("Filter the model");
    await user.type("acc-ckv-cc-001a");
    await expect(row("ACC-CKV-CC-001A")).toContainText("9.24e-06");
    await user.press("Enter");
    await row("ACC-CKV-CC-001A").hover();
    await row("ACC-CKV-CC-001A").getByRole("button", { name: "Show What Depends on This" }).click();
    await row("Sequences", "Dependents").click();
    await expect(rows("Dependents").filter({ hasText: "per year" }).first()).toBeVisible();
    await user.screenshot("dependents");
    await user.press("End");
    await rows("Dependents").filter({ hasText: "367 more…" }).click();
    await expect(rows("Dependents").filter({ hasText: "367 more…" })).toBeHidden();
  });
});
