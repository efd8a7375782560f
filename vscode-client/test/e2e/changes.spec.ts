import { expect, test } from "@playwright/test";
import { commit, putInGit } from "../support/git";
import { MODEL, useWorkbench } from "../support/workbench";

const settings = { "git.enabled": false };
const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true, settings }, putInGit);
const pane = () => user.page.locator(".sidebar .pane", { hasText: /^Changes/i });
const row = (name: string) =>
  pane().locator(".monaco-list-row", {
    has: user.page.locator(".label-name").getByText(name, { exact: true }),
  });
const lens = () => user.editor.locator(".codelens-decoration", { hasText: "p = " }).first();

test("an edited rate shows the old value beside the new, and the view says why", async () => {
  await user.open("systems.xml");
  // 1 − (1 − 0.1 × 0.25) × 0.999, and the same with 0.2.
  await expect(lens()).toContainText("2.60e-02");
  await user.goTo("systems.xml", '"0.1|"');
  await user.press("Backspace");
  await user.type("2");
  await expect(lens()).toContainText("5.10e-02 (was 2.60e-02)");

  await user.command("Focus on Changes View");
  await expect(pane()).toContainText("since HEAD");
  await expect(row("PumpA")).toContainText("0.1 → 0.2");
  await expect(row("NoFlow")).toContainText("+96% 2.60e-02 → 5.10e-02");
  await row("NoFlow").click();
  await expect(user.cursor).toContainText("Ln 4,");
});

test("the diagram marks what changed", async () => {
  await user.command("Toggle Change Marks in Diagrams");
  await user.goTo("systems.xml", 'name="No|Flow"');
  await user.command("MEF: Open Diagram to the Side");
  await expect(user.diagram.locator("svg").first()).toContainText("basic event PumpA: 0.1 → 0.2");
});

test("a commit becomes the baseline, and another can be chosen", async () => {
  await user.goTo("systems.xml", 'name="No|Flow"');
  await user.press("Control+s");
  await expect.poll(() => user.saved("systems.xml")).toContain('"0.2"');
  commit(user.code);
  await expect(pane()).toContainText("No change in meaning.");
  await expect(lens()).not.toContainText("was");

  await user.command("MEF: Choose Baseline");
  await user.choose("Another revision");
  await expect(user.page.locator(".quick-input-message")).toContainText("HEAD~3");
  await user.type("HEAD~1\n");
  await expect(lens()).toContainText("(was 2.60e-02)");
  await expect(row("PumpA")).toBeVisible();
});
