/** The buttons that appear on a result under the pointer. */

import type { ResultName } from "../src/protocol";
import { clamp } from "./pins";

export class ActionBar {
  private result?: ResultName;

  constructor(
    private readonly bar: HTMLElement,
    canvas: SVGSVGElement,
    private readonly run: (title: string, result: ResultName) => void,
  ) {
    canvas.addEventListener("pointermove", ({ target, buttons }) => {
      const row = (target as Element).closest(".end");
      const holder = (target as Element).closest("[data-result]") ?? row?.querySelector("[data-result]");
      if (holder && !buttons) this.showOn(holder);
      else this.hide();
    });
    bar.parentElement!.addEventListener("pointerleave", () => this.hide());
  }

  offer(titles: string[]): void {
    if (titles.join() === [...this.bar.children].map(({ textContent }) => textContent).join()) return;
    this.bar.replaceChildren(
      ...titles.map((title) => {
        const button = Object.assign(document.createElement("button"), { textContent: title });
        button.addEventListener("click", () => this.result && this.run(title, this.result));
        return button;
      }),
    );
  }

  hide(): void {
    this.bar.hidden = true;
  }

  private showOn(holder: Element): void {
    this.result = JSON.parse(holder.getAttribute("data-result")!) as ResultName;
    this.bar.hidden = false;
    const page = this.bar.parentElement!.getBoundingClientRect();
    const row = holder.closest(".end");
    // Before a row, or on top of a gate's box, where it hides no number and the pointer can reach it.
    const box = (row?.querySelectorAll("[data-result]").length === 1 ? row : holder).getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = this.bar;
    const left = row ? box.left - width : box.right - width;
    const top = row ? (box.top + box.bottom - height) / 2 : box.top - height;
    this.bar.style.left = `${clamp(left - page.left, 0, page.width - width)}px`;
    this.bar.style.top = `${Math.max(0, top - page.top)}px`;
  }
}
