import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { useWorkbench } from "../support/workbench";

const PLANT = path.join(process.env.MEF_SHARED ?? "", "corpus", "plant", "linked");
test.skip(!fs.existsSync(PLANT), "MEF_SHARED does not name the folder that holds the plant");

const user = useWorkbench({ model: PLANT, serverOnPath: true, trusted: true });

async function show(file: string, marked: string): Promise<void> {
  await user.press("Escape", "Control+p");
  await user.type(path.basename(file));
  await user.choose(path.basename(file));
  await expect(user.status).toContainText("plant", { timeout: 60_000 });
  await user.goTo(file, marked);
}

async function hover(): Promise<void> {
  // A hover that opens under the pointer, and moves away as it grows, is closed.
  await user.page.mouse.move(0, 0);
  // VS Code closes a hover when lenses come in and move the text.
  await expect(async () => {
    await user.press("Escape", "Control+k", "Control+i");
    await user.page.waitForTimeout(2000);
    await expect(user.hover).toBeVisible({ timeout: 3000 });
  }).toPass({ timeout: 60_000 });
}

test("a sequence's hover opens with its failures, and gains its value while it is open", async () => {
  await show("event-trees/LOOPPC-G1.xml", '<define-sequence name="LOOPPC-G1-S15|8"');
  await hover();
  await expect(user.hover).toContainText("2.41e-12 per year", { timeout: 60_000 });
  await expect(user.hover.getByText("2.41e-12 per year")).toBeInViewport();
  await expect(user.hover.getByText(/HPR\s+failure/).first()).toBeInViewport();
});

test("a top gate's lens shows its value, and its hover that of each input", async () => {
  await show("systems/AFW.xml", '<define-gate name="TO|P"');
  const lens = user.editor.locator(".codelens-decoration a", { hasText: "p = 2.67e-05" });
  await expect(lens).toBeVisible({ timeout: 60_000 });
  await expect(user.editor.locator(".codelens-decoration", { hasText: "Open diagram" })).toHaveCount(1);
  await expect(lens).toHaveAttribute("title", /Probability: 2\.67e-05/);
  await hover();
  await expect(user.hover).toContainText(/G2\s+2\.67e-05/, { timeout: 60_000 });
});
