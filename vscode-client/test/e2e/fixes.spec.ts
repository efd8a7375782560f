import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const LOGIC = `<opsa-mef>
  <include file="values.xml"/>
  <define-fault-tree name="Fan">
    <define-gate name="NoAir">
      <or><basic-event name="Belt"/><basic-event name="Motor"/><basic-event name="Fuse"/><basic-event name="Duct"/></or>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
`;
const event = (name: string, value: string) =>
  `  <define-basic-event name="${name}">\n    <float value="${value}"/>\n  </define-basic-event>\n`;
const data = (...events: string[]) => `<model-data>\n${events.join("")}</model-data>\n`;

const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true }, ({ workspace }) => {
  fs.writeFileSync(path.join(workspace, "fan.xml"), LOGIC);
  fs.writeFileSync(path.join(workspace, "values.xml"), data(event("Duct", "0.5")));
});

test("declaring all missing events puts the cursor on the first value, and Tab on the next", async () => {
  await user.open("fan.xml");
  await expect(user.editor.locator(".squiggly-warning")).toHaveCount(3);
  await user.goTo("fan.xml", 'name="Be|lt"');
  await user.press("Control+.");
  const wanted = user.page.locator(".action-widget .monaco-list-row", { hasText: "Declare all 3 missing" });
  await expect(async () => {
    if (!(await wanted.getAttribute("class"))?.includes("focused")) await user.press("ArrowDown");
    await expect(wanted).toHaveClass(/focused/, { timeout: 200 });
  }).toPass({ intervals: [0] });
  await user.press("Enter");
  await expect(user.tab).toContainText("values.xml");
  await expect(user.cursor).toHaveText("Ln 6, Col 19");
  await user.screenshot("blanks");
  await user.type("0.01");
  await user.press("Tab");
  await user.type("2e-3");
  await user.press("Tab");
  await user.type("0.3");
  await user.press("Tab", "Control+s");
  await expect
    .poll(() => user.saved("values.xml"))
    .toBe(data(event("Duct", "0.5"), event("Belt", "0.01"), event("Motor", "2e-3"), event("Fuse", "0.3")));
  await expect(user.errors).toHaveCount(0);
});
