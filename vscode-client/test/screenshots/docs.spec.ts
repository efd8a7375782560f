/** Takes the pictures in docs/images/, of the example model. */

import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { ROOT } from "../support/prepare";
import { useWorkbench } from "../support/workbench";

const user = useWorkbench({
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
  },
});

async function picture(name: string): Promise<void> {
  await user.page.waitForTimeout(3000); // Lenses, hints and colours arrive one after another.
  await user.page.screenshot({ path: path.join(ROOT, "..", "docs", "images", `vscode-${name}.png`) });
}

test("the diagrams and a hover", async () => {
  await user.open("plant.xml");
  await user.command("View: Toggle Primary Side Bar Visibility");
  await user.goTo("plant.xml", '<define-sequence name="No|Cooling"');
  await user.page.getByRole("button", { name: "Open Diagram to the Side" }).click();
  await expect(user.diagram.locator(".highlight.end").first()).toContainText(/\de-\d/);
  // Give the diagram more than half of the window.
  const edge = (await user.page.locator(".editor-group-container").last().boundingBox())!.x;
  await user.page.mouse.move(edge, 45);
  await user.page.mouse.down();
  await user.page.mouse.move(575, 45, { steps: 5 });
  await user.page.mouse.up();
  await user.page.mouse.move(0, 400);
  await picture("diagram");

  await user.command("View: Close Editors in Other Groups");
  await user.page.setViewportSize({ width: 1100, height: 620 });
  await user.goTo("plant.xml", '<define-sequence name="Black|out"');
  await user.press("Control+k", "Control+i");
  await expect(user.hover).toContainText("Probability");
  await picture("hover");
});
