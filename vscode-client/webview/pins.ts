/** Keeps an event tree's header and results in view while the tree pans under them. */

export interface Area {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** The most of the view that a pinned part may cover. A larger one pans with the tree, so that all of it can be read. */
export const MOST_COVERED = { width: 0.8, height: 0.5 };

const SEAM = 7;

/** All lengths are in the drawing's own units. */
export class Pins {
  /** How much of the view the parts cover now, from its top and from its right. */
  covered = { top: 0, right: 0 };
  private readonly parts: { group: SVGGElement; sides: string[]; box: DOMRect }[];
  private readonly header?: DOMRect;
  private readonly results?: DOMRect;
  private seam?: SVGRectElement;

  constructor(svg?: SVGSVGElement) {
    this.parts = [...(svg?.querySelectorAll<SVGGElement>("[data-pin]") ?? [])].map((group) => ({
      group,
      sides: group.dataset.pin!.split(" "),
      box: group.getBBox(),
    }));
    const pinnedAt = (side: string) => this.parts.find(({ group }) => group.dataset.pin === side)?.box;
    this.header = pinnedAt("top");
    this.results = pinnedAt("right");
    if (this.results) this.addSeam(svg!.querySelector('[data-pin="right"]')!, this.results);
  }

  get resultsWidth(): number {
    return this.results?.width ?? 0;
  }

  place(view: Area): void {
    const { header, results } = this;
    if (!header || !results) return;
    const width = view.right - view.left;
    const holdsTop = header.height <= MOST_COVERED.height * (view.bottom - view.top);
    const holdsRight = results.width <= MOST_COVERED.width * width;
    const down = holdsTop ? clamp(view.top - header.y, 0, results.height) : 0;
    const across = holdsRight ? clamp(view.right - results.x - results.width, header.x - results.x, 0) : 0;
    this.covered = { top: holdsTop ? header.height : 0, right: holdsRight ? results.width : 0 };
    this.seam?.setAttribute("visibility", across < 0 ? "visible" : "hidden");
    for (const { group, sides, box } of this.parts) {
      // The title and the notes follow the view as far as their ends stay in it.
      const along = clamp(view.left - Math.max(0, box.x + box.width - width), 0, header.width);
      const x = sides.includes("right") ? across : sides.includes("left") ? along : 0;
      group.setAttribute("transform", `translate(${x} ${sides.includes("top") ? down : 0})`);
    }
  }

  /** Shows that the tree goes on under the results. A line would else seem to end in the row that it runs into. */
  private addSeam(group: Element, { x, y, height }: DOMRect): void {
    this.seam = document.createElementNS("http://www.w3.org/2000/svg", "rect");
    const attributes = { class: "seam", x: x - SEAM, y, width: SEAM, height };
    for (const [name, value] of Object.entries(attributes)) this.seam.setAttribute(name, String(value));
    group.append(this.seam);
  }
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}
