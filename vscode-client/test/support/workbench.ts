/** What a user does and sees in VS Code's window. */

import * as path from "node:path";
import * as fs from "node:fs";
import { expect, type Frame, type Locator, type Page, test } from "@playwright/test";
import { CodeServer, type Options } from "./code-server";
import { ROOT } from "./prepare";

export const MODEL = path.join(ROOT, "test", "e2e", "model");

/** Gives the tests of one file a shared VS Code, which they use in order. */
export function useWorkbench(options: Options, arrange?: (code: CodeServer) => void): Workbench {
  const workbench = new Workbench();
  test.describe.configure({ mode: "serial" });
  test.beforeAll(async () => {
    workbench.code = new CodeServer(options);
    arrange?.(workbench.code);
    await workbench.code.start();
  });
  test.afterEach(async () => {
    const info = test.info();
    await workbench.screenshot("end");
    if (info.status !== info.expectedStatus) console.log(`The extension's log:\n${workbench.code.log()}`);
  });
  test.afterAll(() => workbench.code.stop());
  return workbench;
}

export class Workbench {
  code!: CodeServer;

  get page(): Page {
    return this.code.page;
  }

  /** The text editor, which stays in the first column. */
  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".monaco-editor").first();
  }

  get errors(): Locator {
    return this.editor.locator(".squiggly-error");
  }

  get hover(): Locator {
    return this.page.locator(".monaco-hover:not(.workbench-hover):visible");
  }

  get suggestions(): Locator {
    return this.page.locator(".suggest-widget.visible .monaco-list-row");
  }

  get status(): Locator {
    return this.page.locator('[id="mef-lsp.mef-lsp.status"]');
  }

  get cursor(): Locator {
    return this.page.locator('[id="status.editor.selection"]');
  }

  get tab(): Locator {
    return this.page.locator(".tab.active").first();
  }

  get diagram() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** The page of the panel that holds something, for when several are open. */
  async panelWith(selector: string): Promise<Frame> {
    let found: Frame | undefined;
    await expect(async () => {
      for (const frame of this.page.frames().slice(1))
        if (await frame.locator(selector).count()) found = frame;
      expect(found).toBeDefined();
    }).toPass({ timeout: 60_000 });
    return found!;
  }

  line(text: string): Locator {
    return this.editor.locator(".view-line", { hasText: text }).first();
  }

  message(text: string | RegExp): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  /** The lines that the editor shows. */
  shownText(): Promise<string> {
    return this.editor
      .locator(".view-line")
      .evaluateAll((lines: { offsetTop: number; textContent: string }[]) =>
        lines
          .sort((one, other) => one.offsetTop - other.offsetTop)
          .map((line) => line.textContent.replaceAll("\u00a0", " "))
          .join("\n"),
      );
  }

  saved(file: string): string {
    return fs.readFileSync(path.join(this.code.workspace, file), "utf8");
  }

  /** Saves the window in the running test's folder under `build/test-results/`. */
  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: test.info().outputPath(`${name}.png`) });
  }

  async open(file: string): Promise<void> {
    await this.page.locator(".explorer-item", { hasText: file }).first().click();
    await expect(this.tab).toContainText(file);
    await this.editor.locator(".view-line").first().waitFor();
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      if (key === "Enter") await this.coloured();
      await this.page.keyboard.press(key);
    }
  }

  /** VS Code neither indents nor pairs quotes until it has coloured the lines above, which it does when idle. */
  private async coloured(): Promise<void> {
    await this.page.evaluate("new Promise((done) => requestIdleCallback(done, { timeout: 5000 }))");
  }

  async type(text: string): Promise<void> {
    await this.coloured();
    await this.page.keyboard.type(text, { delay: 30 });
  }

  async command(title: string): Promise<void> {
    await this.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.choose(title);
  }

  /** Moves down the suggestion list to an item, and takes it with Enter. */
  async accept(label: string): Promise<void> {
    const isLabel = { has: this.page.locator(".label-name").getByText(label, { exact: true }) };
    const index = await this.suggestions.filter(isLabel).getAttribute("data-index");
    await this.press(...Array<string>(Number(index)).fill("ArrowDown"));
    await expect(this.suggestions.filter(isLabel)).toHaveClass(/focused/);
    await this.press("Enter");
  }

  choose(title: string): Promise<void> {
    return this.page.locator(".quick-input-list .monaco-list-row", { hasText: title }).first().click();
  }

  /** Puts the cursor at the `|` of the marked text, as it stands in the saved file. Gives its line. */
  async goTo(file: string, marked: string): Promise<number> {
    const text = this.saved(file);
    const start = text.indexOf(marked.replace("|", ""));
    expect(start, `${file} holds ${marked}`).toBeGreaterThanOrEqual(0);
    const lines = text.slice(0, start + marked.indexOf("|")).split("\n");
    const [line, column] = [lines.length, lines.at(-1)!.length + 1];
    await this.page
      .locator(".tab", { hasText: path.basename(file) })
      .first()
      .click();
    await expect(this.tab).toContainText(path.basename(file));
    await this.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.choose(`line ${line}`);
    await expect(this.cursor).toHaveText(`Ln ${line}, Col ${column}`);
    return line;
  }

  /** Throws away what a test typed. */
  async revert(): Promise<void> {
    await this.command("File: Revert File");
    await expect(this.tab).not.toHaveClass(/dirty/);
  }
}
