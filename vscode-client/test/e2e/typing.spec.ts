import * as fs from "node:fs";
import * as path from "node:path";
import { expect, test } from "@playwright/test";
import { SERVER } from "../support/prepare";
import { MODEL, useWorkbench } from "../support/workbench";

const settings = { "editor.inlayHints.enabled": "off" }; // They would be read as text.
// The server is put on PATH by the third test.
const user = useWorkbench({ model: MODEL, serverOnPath: false, trusted: true, settings }, ({ workspace }) => {
  for (const file of ["early.opsa", "early.xml", "plant.mef"])
    fs.writeFileSync(path.join(workspace, file), "");
});

const shows = (text: string) => expect.poll(() => user.shownText()).toContain(text);

/** Types a start tag, and waits for its end tag. */
async function open(tag: string): Promise<void> {
  await user.type(`<${tag}>`);
  await shows(`<${tag}></${tag.split(" ")[0]}>`);
}

async function insert(typed: string, label: string): Promise<void> {
  await user.type(typed);
  await user.accept(label);
}

/** Fills a snippet's stops, and leaves the last. */
async function fill(...values: string[]): Promise<void> {
  for (const value of values) {
    await user.type(value);
    await user.press("Tab");
  }
}

async function pick(opener: string, words: string): Promise<void> {
  await user.press(opener);
  await expect(user.page.locator(".quick-input-box input")).toBeFocused();
  await user.type(words);
  const rows = user.page.locator(".quick-input-list .monaco-list-row");
  const wanted = rows.filter({ has: user.page.locator(".label-name").getByText(words, { exact: true }) });
  await expect(async () => {
    if (!(await wanted.getAttribute("class"))?.includes("focused")) await user.press("ArrowDown");
    await expect(wanted).toHaveClass(/focused/, { timeout: 200 });
  }).toPass({ intervals: [0] });
  await user.press("Enter");
}

async function openByKeys(file: string): Promise<void> {
  await pick("Control+e", file);
  await expect(user.tab).toContainText(file);
  await expect(user.editor).toHaveClass(/focused/);
}

test("with no server, an empty file offers the skeleton, and Tab keeps each name", async () => {
  await openByKeys("early.opsa");
  await expect(user.status).toContainText("server not installed");
  await user.screenshot("empty");
  await insert("<", "opsa-mef with a fault tree");
  await shows('<opsa-mef name="Model">');
  await fill("Plant", "Feed", "NoFeed", "Valve", "Val", "0.1", "0.2");
  await shows('<define-basic-event name="Val">\n            <float value="0.2"/>');
  await user.revert();
});

test("with no server, the first tag of an .xml file closes, and Enter opens it", async () => {
  await openByKeys("early.xml");
  await open("opsa-mef");
  await user.press("Enter");
  await expect.poll(() => user.shownText()).toBe("<opsa-mef>\n    \n</opsa-mef>");
  await expect(user.cursor).toHaveText("Ln 2, Col 5");
  await user.revert();
});

test("a model of two files is written by keys alone", async () => {
  await openByKeys("plant.mef");
  await expect(user.status).toContainText("server not installed");
  user.code.addToPath("mef-lsp", SERVER);
  await pick("F1", "MEF: Restart Server");
  await open("opsa-mef");
  await expect(user.status).toContainText("·");
  await user.press("Enter");
  await insert("<incl", "include");
  await fill("data.xml");
  await user.press("Enter");
  await insert("<define-fault", "define-fault-tree with a top gate");
  await fill("Power", "Power for the pumps", "NoPower", "DieselFails");
  // A new name that begins like an old one stays, though the list offers the old one.
  await user.type("Diesel");
  await user.press("Tab", "ArrowUp", "ArrowUp", "ArrowUp", "End", "Enter");
  await open("and");
  await user.press("Enter");
  await user.type('<basic-event name="Grid"/>');
  await user.press("Enter");
  await open("not");
  await user.type('<house-event name="Spare"/>');
  await user.press("Control+s");

  await pick("F1", "File: New File...");
  await expect(user.page.locator(".explorer-item input")).toBeFocused();
  await user.type("data.xml");
  await user.press("Enter");
  await expect(user.tab).toContainText("data.xml");
  await expect(user.editor).toHaveClass(/focused/);
  await open("opsa-mef");
  await user.press("Enter");
  await open("model-data");
  await user.press("Enter");
  await insert("<define-basic", "define-basic-event with a probability");
  await user.type("Diesel");
  await expect(user.suggestions.filter({ hasText: "DieselFails" })).toBeVisible();
  await user.screenshot("new name");
  await user.press("Tab");
  await fill("No Diesel", "0.02");
  await user.press("Enter");
  await insert("<define-basic", "define-basic-event with a probability");
  await insert("Die", "DieselFails");
  await user.press("Tab");
  await fill("The diesel stops", "1e-3");
  await user.press("Enter");
  await open('define-basic-event name="Grid"');
  await user.press("Enter");
  await user.type('<float value="0.5"/>');
  await user.press("ArrowDown", "End", "Enter");
  await insert("<define-house", "define-house-event with a value");
  await fill("Spare", "A spare is at hand", "true");
  await user.press("Control+s");

  await expect.poll(() => user.saved("plant.mef")).toBe(`<opsa-mef>
    <include file="data.xml"/>
    <define-fault-tree name="Power">
        <label>Power for the pumps</label>
        <define-gate name="NoPower">
            <or>
                <basic-event name="DieselFails"/>
                <basic-event name="Diesel"/>
                <and>
                    <basic-event name="Grid"/>
                    <not><house-event name="Spare"/></not>
                </and>
            </or>
        </define-gate>
    </define-fault-tree>
</opsa-mef>`);
  await expect.poll(() => user.saved("data.xml")).toBe(`<opsa-mef>
    <model-data>
        <define-basic-event name="Diesel">
            <label>No Diesel</label>
            <float value="0.02"/>
        </define-basic-event>
        <define-basic-event name="DieselFails">
            <label>The diesel stops</label>
            <float value="1e-3"/>
        </define-basic-event>
        <define-basic-event name="Grid">
            <float value="0.5"/>
        </define-basic-event>
        <define-house-event name="Spare">
            <label>A spare is at hand</label>
            <constant value="true"/>
        </define-house-event>
    </model-data>
</opsa-mef>`);
  await expect(user.page.locator('[id="status.problems"]')).toHaveAttribute("aria-label", /^No Problems/);
});

test("in a snippet, Tab keeps a new reference, and takes one that an arrow has picked", async () => {
  await user.open("systems.xml");
  await user.goTo("systems.xml", "<or>|");
  for (const keys of [["Tab"], ["ArrowDown", "Tab", "Tab"]]) {
    await user.press("Enter");
    await insert("<basic", "basic-event");
    await user.type("Pump");
    await expect(user.suggestions).toHaveText([/PumpA/, /PumpB/]);
    await user.press(...keys);
  }
  await shows('<or>\n        <basic-event name="Pump"/>\n        <basic-event name="PumpB"/>\n');
  await user.revert();
});

test("a name that a snippet writes twice is suggested too", async () => {
  await user.open("main.xml");
  await user.goTo("main.xml", "</define-event-tree>|");
  await user.press("Enter");
  await insert("<define-event-tree", "define-event-tree with a fork");
  await fill("Second", "Another tree", "Cool", "Fine", "Lost");
  await insert("NoF", "NoFlow");
  await user.press("Control+End"); // Only the lines in view can be read.
  await expect.poll(async () => (await user.shownText()).match(/<gate name="NoFlow"/g)).toHaveLength(2);
  await user.revert();
});

test("New Model keeps each name that Tab leaves", async () => {
  await user.command("MEF: New Model");
  await shows('<define-fault-tree name="Cooling">');
  await fill("Cool", "No", "No pump", "PumpBoth", "Pump", "0.1", "0.2");
  await shows(
    '<define-fault-tree name="Cool">\n        <define-gate name="No">\n            <label>No pump<',
  );
  await shows('<define-basic-event name="Pump">\n            <float value="0.2"/>');
  await user.command("View: Revert and Close Editor");
});

test("Enter keeps the indentation after a comment, and an end tag outdents its line", async () => {
  await user.goTo("systems.xml", "<or>|");
  await user.press("Enter");
  await user.type("<!-- an <or> ");
  await user.press("End", "Enter");
  await open("not");
  await user.press("Shift+End", "Delete", "Enter");
  await user.type('<gate name="NoFlow"/>');
  await user.press("Enter");
  await user.type("</");
  await shows('<!-- an <or> -->\n        <not>\n          <gate name="NoFlow"/>\n        </not>\n');
  await user.revert();
});

test("a tag closes behind keys that come before the server answers", async () => {
  await user.goTo("systems.xml", '<define-gate name="BothFail">|');
  await user.press("Enter");
  const [server] = user.code.servers();
  process.kill(server!, "SIGSTOP");
  await user.type("<label>Both stop");
  process.kill(server!, "SIGCONT");
  await shows("<label>Both stop</label>");
  await user.press("End", "Enter");
  process.kill(server!, "SIGSTOP");
  await user.type("<attributes>");
  await user.press("Enter");
  process.kill(server!, "SIGCONT");
  await shows("        <attributes>\n          \n        </attributes>\n");
  await user.revert();
});

test("other XML keeps the editor's own ways", async () => {
  await user.open("pom.xml");
  await user.goTo("pom.xml", '"NotAModel"/>|');
  await user.type("<build>");
  await user.press("Enter");
  await user.type("NotA");
  await expect(user.suggestions).toHaveText([/NotAModel/]);
  await shows("<build>\n  NotA\n");
  await user.press("Escape");
  await user.revert();
});

async function rename(file: string, name: string): Promise<void> {
  await user.open(file);
  await user.press("F2");
  await expect(user.page.locator(".explorer-item input")).toBeFocused();
  await user.type(name);
  await user.press("Enter");
  await user.page.getByRole("button", { name: "OK" }).click();
}

test("renaming a file saves the files that link it, and so do undo and redo", async () => {
  await user.command("View: Close All Editors");
  await rename("systems.xml", "cooling");
  await expect.poll(() => user.saved("main.xml")).toContain('<include file="cooling.xml"/>');
  for (const [key, file] of [
    ["Control+z", "systems.xml"],
    ["Control+Shift+z", "cooling.xml"],
  ] as const) {
    await expect(user.page.locator(".tab.dirty")).toHaveCount(0);
    await user.press(key);
    await expect.poll(() => user.saved("main.xml")).toContain(`<include file="${file}"/>`);
  }
});

test("moving a file saves its own links too", async () => {
  await rename("main.xml", "trees/main");
  await expect(() => expect(user.saved("trees/main.xml")).toContain('"../cooling.xml"')).toPass();
});

test("with files.refactoring.autoSave off, the links are left unsaved", async () => {
  await user.command("Preferences: Open Settings (UI)");
  await expect(user.page.locator(".settings-editor .suggest-input-container")).toHaveClass(/synthetic-focus/);
  await user.type("@id:files.refactoring.autoSave");
  await user.page.getByRole("checkbox", { name: "files.refactoring.autoSave" }).click();
  await expect(user.page.locator(".setting-item-contents.is-configured")).toBeVisible();
  await rename("cooling.xml", "pumps");
  await expect(user.page.locator(".tab.dirty")).toHaveText([/main.xml/]);
  await expect(user.tab).toContainText("pumps.xml");
  expect(user.saved("trees/main.xml")).toContain('"../cooling.xml"');
});
