import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const settings = { "mef.diagram.depth": 1, "workbench.colorTheme": "Default Light Modern" };
const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true, settings });

const part = (selector: string) => user.diagram.locator(selector);
const text = (words: string) => part("#stage text").filter({ hasText: new RegExp(`^${words}$`) });
const heading = () => part(".heading text").first();
const view = () => part("#stage").getAttribute("transform");

test("the title bar opens the event tree, and its probabilities arrive", async () => {
  await user.open("main.xml");
  await user.page.getByRole("button", { name: "Open Diagram to the Side" }).click();
  await expect(heading()).toHaveText("Event tree Response");
  // 0.1 × 0.25, and its complement.
  await expect(part(".end").filter({ hasText: "Damage" })).toContainText("2.50e-02");
  await expect(part(".end").filter({ hasText: "Safe" })).toContainText("9.75e-01");
});

test("the path of the sequence under the cursor is highlighted", async () => {
  await user.goTo("main.xml", '<define-sequence name="Dam|age"');
  await expect(part(".highlight.path text")).toHaveText(["fails"]);
  await user.goTo("main.xml", '<sequence name="Sa|fe"');
  await expect(part(".highlight.path text")).toHaveText(["works"]);
});

test("it pans and zooms, and keeps the view while it is redrawn during typing", async () => {
  const box = (await text("works").boundingBox())!;
  await user.page.mouse.move(box.x, box.y + 300);
  await user.page.mouse.down();
  await user.page.mouse.move(box.x - 20, box.y + 360, { steps: 3 });
  await user.page.mouse.up();
  await expect.poll(async () => Math.round((await text("works").boundingBox())!.y - box.y)).toBe(60);
  await part("#zoom-in").click();
  await expect(part("#actual-size")).toHaveText("125%");
  const before = await view();

  await user.goTo("main.xml", 'state="works|"');
  await user.type("Well");
  await expect(text("worksWell")).toBeVisible();
  await user.goTo("main.xml", '<define-event-tree name="Response|"');
  await user.type("Two");
  await expect(heading()).toHaveText("Event tree ResponseTwo");
  expect(await view()).toBe(before);
  await user.revert();
  await expect(heading()).toHaveText("Event tree Response");
});

test("a click goes to the source", async () => {
  await text("fails").click();
  await expect(user.cursor).toContainText("Ln 19,");
  await expect(user.page.locator(".editor-group-container")).toHaveCount(2);
});

test("it follows the cursor into a fault tree, whose labels stay text", async () => {
  await user.goTo("main.xml", "Coo|ling.Pumps");
  await user.press("F12");
  await expect(heading()).toHaveText("Fault tree Cooling");
  await expect(text("No flow <b>at all</b>")).toBeVisible();
  await expect(part("b")).toHaveCount(0);
  await expect(part('meta[http-equiv="Content-Security-Policy"]')).toHaveAttribute(
    "content",
    /^default-src 'none'; script-src 'nonce-[^']+'; style-src 'nonce-[^']+';/,
  );
});

test("a transfer opens its sub-tree, and Back returns", async () => {
  await expect(text("PumpA")).toHaveCount(0);
  await part("[data-target]").first().click();
  await expect(text("PumpA")).toBeVisible();
  await part("#back").click();
  await expect(heading()).toHaveText("Fault tree Cooling");
});

test("it stays when told not to follow, and a code lens draws another tree", async () => {
  await part("#follow").uncheck();
  await user.goTo("main.xml", '<define-sequence name="Dam|age"');
  await user.page.waitForTimeout(1000);
  await expect(heading()).toHaveText("Fault tree Cooling");
  await user.editor
    .locator(".codelens-decoration a", { hasText: /diagram/i })
    .first()
    .click();
  await expect(heading()).toHaveText("Event tree Response");
});

test("it takes the theme's colours, and exports in print colours", async () => {
  await expect(part(".background")).toHaveCSS("fill", "rgb(255, 255, 255)");
  await user.command("Toggle between Light/Dark Themes");
  await expect(part(".background")).toHaveCSS("fill", "rgb(31, 31, 31)");

  await part("#export").click();
  await expect(user.page.locator(".quick-input-box input")).toHaveValue(/Event-tree-Response\.svg$/);
  await user.page.getByRole("button", { name: "OK" }).click();
  const file = path.join(user.code.workspace, "Event-tree-Response.svg");
  await expect
    .poll(() => fs.existsSync(file) && fs.readFileSync(file, "utf8"))
    .toMatch(/^<svg [^]*fill="#ffffff"[^]*Damage[^]*<\/svg>/);
});
