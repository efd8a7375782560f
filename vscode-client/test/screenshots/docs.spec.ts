/** Takes the pictures in docs/images/, of the example model. */

import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { putInGit } from "../support/git";
import { ROOT } from "../support/prepare";
import { useWorkbench } from "../support/workbench";

const user = useWorkbench(
  {
    model: path.join(ROOT, "..", "examples", "loss-of-power"),
    serverOnPath: true,
    trusted: true,
    viewport: { width: 1440, height: 560 },
    settings: {
      "workbench.colorTheme": "Default Light Modern",
      "workbench.activityBar.location": "hidden",
      "window.title": "loss-of-power",
      "window.commandCenter": false,
      "editor.fontSize": 12, // Any larger, and the hover has to scroll.
      "editor.lightbulb.enabled": "off",
      "editor.cursorBlinking": "solid",
      "git.enabled": false,
      "workbench.editor.enablePreview": false,
    },
  },
  putInGit,
);

async function picture(name: string): Promise<void> {
  await user.page.waitForTimeout(3000); // Lenses, hints and colours arrive one after another.
  await user.page.screenshot({ path: path.join(ROOT, "..", "docs", "images", `vscode-${name}.png`) });
}

async function open(file: string): Promise<void> {
  await user.press("Control+p");
  await user.type(file);
  await user.choose(file);
  await expect(user.page.locator(".tab.active").last()).toContainText(file);
}

/** Drags the right edge of the first such part of the window. */
async function widen(part: string, to: number): Promise<void> {
  const { x, width } = (await user.page.locator(part).first().boundingBox())!;
  await user.page.mouse.move(x + width, 45);
  await user.page.mouse.down();
  await user.page.mouse.move(to, 45, { steps: 5 });
  await user.page.mouse.up();
  await user.page.mouse.move(0, 0);
}

async function hoverUntil(text: string): Promise<void> {
  await expect(async () => {
    await user.press("Escape", "Control+k", "Control+i");
    await expect(user.hover).toContainText(text, { timeout: 5000 });
  }).toPass();
}

/** A hover is 250 pixels high, and its cut sets lie below that. */
async function scrollHover(): Promise<void> {
  await user.press("Control+k", "Control+i");
  await user.press(...Array<string>(9).fill("ArrowDown"));
}

test("the diagrams and a hover", async () => {
  await user.open("plant.xml");
  await user.command("View: Toggle Primary Side Bar Visibility");
  await user.goTo("plant.xml", '<define-sequence name="No|Cooling"');
  await user.page.getByRole("button", { name: "Open Diagram to the Side" }).click();
  await expect(user.diagram.locator(".highlight.end").first()).toContainText(/\de-\d/);
  await widen(".editor-group-container", 500);
  await picture("diagram");

  await user.command("View: Close Editors in Other Groups");
  await user.page.setViewportSize({ width: 1100, height: 620 });
  await user.goTo("plant.xml", '<define-sequence name="Black|out"');
  await hoverUntil("minimal cut sets");
  await picture("hover");
});

test("an explanation", async () => {
  await user.press("Escape");
  await user.page.setViewportSize({ width: 1440, height: 720 });
  await user.goTo("plant.xml", '<define-consequence-group name="Core|Damage"');
  await user.command("MEF: Explain");
  await expect(user.diagram.locator("#cutSets .row").first()).toBeVisible();
  await picture("explain");
  await user.command("View: Close All Editors");
});

test("an edit and its effect", async () => {
  await open("plant.xml");
  await open("reliability.xml");
  await user.goTo("data/reliability.xml", '"1e-3|"');
  await user.press("ArrowLeft", "ArrowLeft", "ArrowLeft", "Backspace");
  await user.type("2");
  await user.command("Focus on Changes View");
  await widen(".part.sidebar", 440);
  await user.page.setViewportSize({ width: 1440, height: 700 });
  await user.goTo("plant.xml", '<define-sequence name="Black|out"');
  await expect(user.editor).toContainText("(was ");
  await picture("changes");
  await hoverUntil("minimal cut sets");
  await scrollHover();
  await picture("overview");
});

test("an error in another file", async () => {
  await user.press("Escape");
  await user.command("View: Toggle Primary Side Bar Visibility");
  await user.page.setViewportSize({ width: 1440, height: 400 });
  await user.goTo("data/reliability.xml", '"RunTime|"');
  await user.type("s");
  await user.command("View: Split Editor Right");
  await open("power.xml");
  await expect(async () => {
    await user.press("F8");
    await expect(user.page.locator(".marker-widget")).toContainText("RunTime", { timeout: 2000 });
  }).toPass();
  await picture("error");
});
