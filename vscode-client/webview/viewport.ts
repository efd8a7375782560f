/** Panning and zooming. */

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity, type ZoomTransform, zoomTransform } from "d3-zoom";
import { clamp, MOST_COVERED, Pins } from "./pins";

const MARGIN = 12;
/** Below this, labels cannot be read, so a large diagram opens on a part of itself. */
const READABLE_SCALE = 0.75;
const LEAST_SCALE = 0.01;
/** So much of the drawing stays in view however far it is dragged. */
const ALWAYS_SHOWN = 120;

/** Where the user has moved the drawing that has this key. */
export interface View {
  key: string;
  x: number;
  y: number;
  k: number;
}

export class Viewport {
  private readonly behavior = zoom<SVGSVGElement, unknown>().scaleExtent([LEAST_SCALE, 8]).clickDistance(4);
  private readonly saved = new Map<string, ZoomTransform>();
  private key?: string;
  private svg?: SVGSVGElement;
  private size = { width: 1, height: 1 };
  /** The view is fitted to this, so that it does not twitch as numbers come and go. */
  private largest = this.size;
  private pins = new Pins();
  /** Until the user pans or zooms, the view adapts to the size of the panel and of the drawing. */
  private arrange?: () => void;

  constructor(
    private readonly canvas: SVGSVGElement,
    stage: SVGGElement,
    /** The part to open on when the whole does not fit. */
    private readonly focus: () => Element | undefined,
    onMove: (scale: number) => void,
  ) {
    this.behavior
      .extent(() => [
        [0, 0],
        [canvas.clientWidth, canvas.clientHeight],
      ])
      .constrain((transform) => this.keptInView(transform))
      // d3 zooms ten times faster with Ctrl held, which suits a pinch but not a mouse wheel.
      .wheelDelta((event: WheelEvent) => clamp(-event.deltaY * (event.ctrlKey ? 0.02 : 0.002), -0.3, 0.3))
      .on("zoom", ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
        if (sourceEvent) this.arrange = undefined;
        stage.setAttribute("transform", transform.toString());
        this.placePins();
        onMove(transform.k);
      });
    select(canvas).call(this.behavior).on("dblclick.zoom", null);
    new ResizeObserver(() => this.refresh()).observe(canvas);
  }

  /** Undefined while the view still adapts by itself. */
  get view(): View | undefined {
    const { x, y, k } = zoomTransform(this.canvas);
    return this.key === undefined || this.arrange ? undefined : { key: this.key, x, y, k };
  }

  remember({ key, x, y, k }: View): void {
    this.saved.set(key, zoomIdentity.translate(x, y).scale(k));
  }

  /** Keeps the view for the same key, restores it for a key seen before, and else opens on the focus. */
  present(key: string, svg: SVGSVGElement): void {
    if (key === this.key && svg === this.svg) return;
    if (svg !== this.svg) this.pins = new Pins(svg);
    this.svg = svg;
    this.size = { width: svg.width.baseVal.value, height: svg.height.baseVal.value };
    const { width, height } = key === this.key ? this.largest : this.size;
    this.largest = { width: Math.max(width, this.size.width), height: Math.max(height, this.size.height) };
    if (key === this.key) return this.refresh();
    if (this.view) this.remember(this.view);
    else if (this.key !== undefined) this.saved.delete(this.key);
    this.key = key;
    this.arrange = undefined;
    const saved = this.saved.get(key);
    if (saved) this.apply(this.keptInView(saved));
    else this.keepAt(() => this.openingScale());
  }

  fit(): void {
    this.largest = this.size;
    this.keepAt(() => Math.min(...this.fittingScales()));
  }

  /** Zooms about something that is drawn and in view, since the middle of the panel may be blank. */
  zoomBy(factor: number): void {
    this.arrange = undefined;
    this.behavior.scaleBy(select(this.canvas), factor, this.anchor());
    const { x, y, k } = zoomTransform(this.canvas);
    const [width, height] = [this.size.width * k, this.size.height * k];
    const spare = { x: this.canvas.clientWidth - width, y: this.canvas.clientHeight - height };
    this.shift(withoutBlank(x, spare.x, spare.x / 2) - x, withoutBlank(y, spare.y, MARGIN) - y);
  }

  actualSize(): void {
    this.zoomBy(1 / zoomTransform(this.canvas).k);
  }

  panBy(x: number, y: number): void {
    this.arrange = undefined;
    this.shift(x, y);
  }

  /** Brings the element into view and out from under the pinned parts, unless it is there already. */
  reveal(element: Element | undefined): void {
    if (!element) return;
    const box = this.boxOf(element);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { x, y, k } = zoomTransform(this.canvas);
    const { top, right } = this.pins.covered;
    const sides = element.closest<SVGElement>("[data-pin]")?.dataset.pin ?? "";
    const across = shiftIntoView([box.left, box.right], [0, width - right * k]);
    const down = shiftIntoView([box.top, box.bottom], [top * k, height]);
    this.shift(
      !across || (right && sides.includes("right"))
        ? 0
        : withoutBlank(x + across, width - this.size.width * k, x) - x,
      !down || (top && sides.includes("top"))
        ? 0
        : withoutBlank(y + down, height - this.size.height * k, y) - y,
    );
  }

  private fittingScales(): [across: number, down: number] {
    const { clientWidth, clientHeight } = this.canvas;
    return [
      Math.min(1, (clientWidth - 2 * MARGIN) / this.largest.width),
      Math.min(1, (clientHeight - 2 * MARGIN) / this.largest.height),
    ];
  }

  /** All of it if that can be read. Else an event tree shows as many whole results as can be. */
  private openingScale(): number {
    const [across, down] = this.fittingScales();
    if (Math.min(across, down) >= READABLE_SCALE) return Math.min(across, down);
    if (!this.pins.resultsWidth) return READABLE_SCALE;
    const pinnable = (MOST_COVERED.width * this.canvas.clientWidth - 1) / this.pins.resultsWidth;
    const besideTree = this.canvas.clientWidth / 2 / this.pins.resultsWidth;
    return Math.min(Math.max(READABLE_SCALE, Math.min(down, besideTree)), pinnable);
  }

  private keepAt(scaleNow: () => number): void {
    this.arrange = () => {
      const scale = Math.max(LEAST_SCALE, scaleNow());
      const left = Math.max(0, (this.canvas.clientWidth - this.largest.width * scale) / 2);
      this.apply(zoomIdentity.translate(left, MARGIN).scale(scale));
      this.reveal(this.focus());
    };
    this.arrange();
  }

  private refresh(): void {
    if (this.canvas.clientWidth === 0) return;
    if (this.arrange) this.arrange();
    else this.shift(0, 0);
  }

  /** The middle of the focus if that is in view, or else of the part nearest to the middle of the view. */
  private anchor(): [number, number] {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const middleOf = (element: Element): [number, number] => {
      const { left, top, right, bottom } = this.boxOf(element);
      return [(left + right) / 2, (top + bottom) / 2];
    };
    const distance = ([x, y]: [number, number]) =>
      Math.max(Math.abs(x / width - 0.5), Math.abs(y / height - 0.5));
    const focus = this.focus();
    if (focus && distance(middleOf(focus)) <= 0.5) return middleOf(focus);
    const middles = [...(this.svg?.querySelectorAll(".source") ?? [])].map(middleOf);
    const [x, y] = middles.sort((one, other) => distance(one) - distance(other))[0] ?? [0, 0];
    return [clamp(x, 0, width), clamp(y, 0, height)];
  }

  private boxOf(element: Element): DOMRect {
    const [box, origin] = [element.getBoundingClientRect(), this.canvas.getBoundingClientRect()];
    return new DOMRect(box.x - origin.x, box.y - origin.y, box.width, box.height);
  }

  private keptInView({ x, y, k }: ZoomTransform): ZoomTransform {
    const within = (start: number, length: number, room: number) => {
      const shown = Math.min(ALWAYS_SHOWN, length, room);
      return clamp(start, shown - length, room - shown);
    };
    return zoomIdentity
      .translate(
        within(x, this.size.width * k, this.canvas.clientWidth),
        within(y, this.size.height * k, this.canvas.clientHeight),
      )
      .scale(k);
  }

  private placePins(): void {
    const transform = zoomTransform(this.canvas);
    const [left, top] = transform.invert([0, 0]);
    const [right, bottom] = transform.invert([this.canvas.clientWidth, this.canvas.clientHeight]);
    this.pins.place({ left, top, right, bottom });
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

/** Along one axis: how far to move a part that is out of view, to centre it. */
function shiftIntoView([from, to]: Span, [start, end]: Span): number {
  if ((from >= start && to <= end) || (from <= start && to >= end)) return 0;
  return (start + end - from - to) / 2;
}

/** Along one axis: the nearest start at which a drawing larger than the view fills it. A smaller one is put at rest. */
function withoutBlank(start: number, spare: number, rest: number): number {
  return spare < 0 ? clamp(start, spare, 0) : clamp(rest, 0, spare);
}
