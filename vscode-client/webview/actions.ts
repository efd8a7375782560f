/** The buttons that appear on a result under the pointer. */

import type { ResultName } from "../src/protocol";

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
    const [box, page] = [holder.getBoundingClientRect(), this.bar.parentElement!.getBoundingClientRect()];
    // Beside a gate's symbol, or at the end of a row: the value itself stays readable.
    const isGate = holder.matches(".gate");
    this.bar.hidden = false;
    const left = isGate ? (box.left + box.right) / 2 + box.width / 4 : box.right - this.bar.offsetWidth;
    this.bar.style.left = `${Math.min(left, page.right - this.bar.offsetWidth) - page.left}px`;
    this.bar.style.bottom = `${page.bottom - box.bottom}px`;
  }
}
