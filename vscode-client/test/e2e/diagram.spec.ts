import * as fs from "node:fs";
import * as path from "node:path";
import { expect, type Locator, test } from "@playwright/test";
import { MODEL, useWorkbench } from "../support/workbench";

const settings = { "mef.diagram.depth": 1, "workbench.colorTheme": "Default Light Modern" };
const user = useWorkbench({ model: MODEL, serverOnPath: true, trusted: true, settings }, ({ workspace }) =>
  fs.writeFileSync(path.join(workspace, "wide.xml"), wideTree(40)),
);

/** Sequence Sn needs the first n events, each of probability 1/2, to work, and the next to fail. */
function wideTree(columns: number): string {
  const each = (text: (n: number) => string) => Array.from({ length: columns }, (_, n) => text(n)).join("\n");
  const collect = (formula: string) => `<collect-formula>${formula}</collect-formula>`;
  const fork = (n: number) => `<fork functional-event="F${n}">
<path state="fails">${collect(`<basic-event name="E${n}"/>`)}<sequence name="S${n}"/></path>
<path state="works">${collect(`<not><basic-event name="E${n}"/></not>`)}`;
  return `<opsa-mef><define-event-tree name="Wide">
${each((n) => `<define-functional-event name="F${n}"/>`)}
${each((n) => `<define-sequence name="S${n}"/>`)}<define-sequence name="Fine"/>
<initial-state>${each(fork)}<sequence name="Fine"/>${each(() => "</path></fork>")}</initial-state>
</define-event-tree><model-data>
${each((n) => `<define-basic-event name="E${n}"><float value="0.5"/></define-basic-event>`)}
</model-data></opsa-mef>`;
}

const part = (selector: string) => user.diagram.locator(selector);
const text = (words: string) => part("#stage text").filter({ hasText: new RegExp(`^${words}$`) });
const heading = () => part(".heading text").first();
const view = () => part("#stage").getAttribute("transform");

/** Whether it is whole in the panel, with nothing but its own row or box over its middle. */
async function isReadable(words: Locator): Promise<boolean> {
  const [box, panel] = [(await words.boundingBox())!, (await part("#canvas").boundingBox())!];
  const isInside =
    box.x >= panel.x &&
    box.y >= panel.y &&
    box.x + box.width <= panel.x + panel.width &&
    box.y + box.height <= panel.y + panel.height;
  return (
    isInside &&
    words.hover({ trial: true, timeout: 5000 }).then(
      () => true,
      () => false,
    )
  );
}

async function drag(right: number, down: number): Promise<void> {
  const { x, y, height } = (await part("#canvas").boundingBox())!;
  await user.page.mouse.move(x + 20, y + height / 2);
  await user.page.mouse.down();
  await user.page.mouse.move(x + 20 + right, y + height / 2 + down, { steps: 3 });
  await user.page.mouse.up();
}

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

test("an error marks its path while it lasts", async () => {
  await user.goTo("main.xml", '<collect-formula>\n            <gate name="Cooling.Pumps.BothFail|"');
  await user.type("s");
  await expect(part('[data-mark="error"] text')).toHaveText(["fails"]);
  await expect(part('[data-mark="error"] title')).toContainText("BothFails");
  await user.screenshot("error");
  await user.revert();
  await expect(part("[data-mark]")).toHaveCount(0);
});

test("a wide tree opens with its results whole, and the largest stand out", async () => {
  await part("#follow").check();
  await user.editor.click();
  await user.open("wide.xml");
  await expect(heading()).toHaveText("Event tree Wide");
  await expect(part(".end.large")).toHaveText([/S0.*5.00e-01.*50.0%/s, /25.0%/, /12.5%/]);
  await expect(text("Total: 1")).toBeVisible();
  for (const words of ["S0", "5.00e-01", "50.0%", "S20", "F0"])
    expect(await isReadable(text(words)), words).toBe(true);
  expect(await isReadable(text("F20"))).toBe(false);
});

test("the header and the results stay while the tree pans under them", async () => {
  await part("#actual-size").click();
  const before = (await text("S20").boundingBox())!;
  await drag(-500, -300);
  await expect.poll(async () => (await text("S20").boundingBox())!.y).toBeLessThan(before.y - 250);
  expect((await text("S20").boundingBox())!.x).toBeCloseTo(before.x, 0);
  for (const words of ["F11", "S20", "4.77e-07", "Total: 1"])
    expect(await isReadable(text(words)), words).toBe(true);
  await user.screenshot("panned");
});

test("the panel comes back after a reload, as it was", async () => {
  const before = await view();
  await Promise.all([user.page.waitForEvent("load"), user.command("Developer: Reload Window")]);
  await expect(text("Total: 1")).toBeVisible({ timeout: 120_000 });
  await expect(heading()).toHaveText("Event tree Wide");
  expect(await view()).toBe(before);
});

test("zooming after Fit keeps the drawing in view", async () => {
  for (const keys of [["1"], Array<string>(8).fill("+")]) {
    await part("#fit").click();
    expect(await isReadable(text("Fine"))).toBe(true);
    await user.press(...keys);
    await expect(part("#actual-size")).toHaveText(/^1\d\d%$/);
    const [drawing, panel] = [
      (await part(".background").boundingBox())!,
      (await part("#canvas").boundingBox())!,
    ];
    expect(drawing.y).toBeLessThanOrEqual(panel.y + 1);
    expect(drawing.y + drawing.height).toBeGreaterThanOrEqual(panel.y + panel.height - 1);
  }
});

test("a row's button copies its result", async () => {
  await user.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await user.goTo("wide.xml", '<define-sequence name="S|1"');
  await expect(part(".highlight.end")).toContainText("S1");
  await text("S1").hover();
  await user.diagram.getByRole("button", { name: "Copy" }).click();
  await expect
    .poll(() => user.page.evaluate("navigator.clipboard.readText()"))
    .toBe("S1. Probability: 2.50e-01");
});
