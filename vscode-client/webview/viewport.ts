/** Panning and zooming. */

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity, type ZoomTransform, zoomTransform } from "d3-zoom";

const MARGIN = 12;
/** Below this, labels cannot be read, so a large diagram opens on a part of itself. */
const READABLE_SCALE = 0.75;

export class Viewport {
  private readonly behavior = zoom<SVGSVGElement, unknown>().scaleExtent([0.01, 8]).clickDistance(4);
  private readonly saved = new Map<string, ZoomTransform>();
  private key?: string;
  private size = { width: 1, height: 1 };
  /** Until the user pans or zooms, the view adapts to the size of the panel. */
  private arrange?: () => void;

  constructor(
    private readonly canvas: SVGSVGElement,
    stage: SVGGElement,
    /** The part to open on when the whole does not fit. */
    private readonly focus: () => Element | undefined,
    onScale: (scale: number) => void,
  ) {
    this.behavior
      .extent(() => [
        [0, 0],
        [canvas.clientWidth, canvas.clientHeight],
      ])
      // d3 zooms ten times faster with Ctrl held, which suits a pinch but not a mouse wheel.
      .wheelDelta((event: WheelEvent) =>
        Math.max(-0.3, Math.min(0.3, -event.deltaY * (event.ctrlKey ? 0.02 : 0.002))),
      )
      .on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
        if (sourceEvent) this.arrange = undefined;
        stage.setAttribute("transform", transform.toString());
        onScale(transform.k);
      });
    select(canvas).call(this.behavior).on("dblclick.zoom", null);
    new ResizeObserver(() => this.arrange?.()).observe(canvas);
  }

  /** Keeps the view for the same key, restores it for a key seen before, and else opens on the focus. */
  present(key: string, width: number, height: number): void {
    this.size = { width, height };
    if (key === this.key) return;
    if (this.key !== undefined) {
      if (this.arrange) this.saved.delete(this.key);
      else this.saved.set(this.key, zoomTransform(this.canvas));
    }
    this.key = key;
    const saved = this.saved.get(key);
    this.arrange = undefined;
    if (saved) return this.apply(saved);
    this.fit(READABLE_SCALE);
  }

  fit(minimumScale = 0): void {
    this.arrange = () => {
      const { width, height } = this.size;
      const room = {
        width: this.canvas.clientWidth - 2 * MARGIN,
        height: this.canvas.clientHeight - 2 * MARGIN,
      };
      const scale = Math.max(0.01, minimumScale, Math.min(1, room.width / width, room.height / height));
      const left = MARGIN + Math.max(0, (room.width - width * scale) / 2);
      this.apply(zoomIdentity.translate(left, MARGIN).scale(scale));
      this.reveal(this.focus());
    };
    this.arrange();
  }

  zoomBy(factor: number): void {
    this.arrange = undefined;
    this.behavior.scaleBy(select(this.canvas), factor);
  }

  actualSize(): void {
    this.zoomBy(1 / zoomTransform(this.canvas).k);
  }

  panBy(x: number, y: number): void {
    this.arrange = undefined;
    this.shift(x, y);
  }

  /** Brings the element into view, unless it is there already. */
  reveal(element: Element | undefined): void {
    const box = element?.getBoundingClientRect();
    if (!box) return;
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const { x, y, k } = zoomTransform(this.canvas);
    this.shift(
      shiftIntoView([box.left - left, box.right - left], [x, x + this.size.width * k], width),
      shiftIntoView([box.top - top, box.bottom - top], [y, y + this.size.height * k], height),
    );
  }

  private shift(x: number, y: number): void {
    const { k } = zoomTransform(this.canvas);
    this.behavior.translateBy(select(this.canvas), x / k, y / k);
  }

  private apply(transform: ZoomTransform): void {
    select(this.canvas).call((canvas) => this.behavior.transform(canvas, transform));
  }
}

type Span = [from: number, to: number];

/** Along one axis: centres a part that is out of view, but shows no blank beyond the diagram's ends. */
function shiftIntoView([from, to]: Span, [start, end]: Span, room: number): number {
  if ((from >= 0 && to <= room) || (from <= 0 && to >= room)) return 0;
  return Math.min(-start, Math.max(room - end, (room - from - to) / 2));
}
