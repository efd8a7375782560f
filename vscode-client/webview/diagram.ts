/** The script of the diagram's page: shows the server's SVG, and reports clicks. */

import type { Drawing, FromPage, SavedPanel, ToPage } from "../src/diagram/messages";
import { ActionBar } from "./actions";
import { type View, Viewport } from "./viewport";

const vscode = acquireVsCodeApi<{ panel: SavedPanel; view?: View }>();
const post = (message: FromPage) => vscode.postMessage(message);
const part = <T extends Element = HTMLElement>(selector: string) => document.querySelector<T>(selector)!;

const canvas = part<SVGSVGElement>("#canvas");
const stage = part<SVGGElement>("#stage");
const notice = part("#notice");
const follow = part<HTMLInputElement>("#follow");
const parts = (selector: string) => [...stage.querySelectorAll(`${selector}:not(.heading)`)];
const actionBar = new ActionBar(part("#actions"), canvas, (title, result) =>
  post({ type: "act", title, result }),
);
const viewport = new Viewport(
  canvas,
  stage,
  () => parts(".highlight").at(-1) ?? parts(".source")[0],
  (scale) => {
    part("#actual-size").textContent = `${Math.round(scale * 100)}%`;
    actionBar.hide();
    save();
  },
);

let shown: Drawing | undefined;

const beforeReload = vscode.getState();
if (beforeReload?.view) viewport.remember(beforeReload.view);
follow.checked = beforeReload?.panel.following ?? true;

function save(): void {
  if (!shown) return;
  // After a reload the key is the target, which typing in the tree's name may have changed.
  const view = viewport.view && { ...viewport.view, key: shown.panel.target };
  vscode.setState({ panel: { ...shown.panel, following: follow.checked }, view });
}

function draw(drawing: Drawing): void {
  if (drawing.svg !== shown?.svg) {
    const svg = new DOMParser().parseFromString(drawing.svg, "image/svg+xml").documentElement;
    if (svg.querySelector("parsererror")) return showNotice("The server sent a diagram that cannot be read.");
    stage.replaceChildren(svg);
    actionBar.hide();
  }
  part("#back").hidden = !drawing.canGoBack;
  notice.hidden = true;
  actionBar.offer(drawing.actions);
  const svg = stage.firstElementChild as SVGSVGElement;
  for (const element of svg.querySelectorAll(".highlight")) element.classList.remove("highlight");
  const highlighted = drawing.highlight.flatMap((id) => svg.getElementById(id) ?? []);
  for (const element of highlighted) element.classList.add("highlight");
  viewport.present(drawing.viewKey, svg);
  const focus = highlighted.findLast((element) => !element.matches(".heading"));
  if (drawing.highlight.join() !== shown?.highlight.join()) viewport.reveal(focus);
  shown = drawing;
  save();
}

/** The old picture goes, since its numbers may no longer be true. The zoom stays for when it returns. */
function showNotice(text: string): void {
  shown = undefined;
  stage.replaceChildren();
  notice.textContent = text;
  notice.hidden = false;
}

window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  if (data.type === "draw") draw(data);
  else if (data.type === "notice") showNotice(data.text);
});

canvas.addEventListener("click", (event) => {
  const clicked = (event.target as Element).closest("[data-target], .source");
  const target = clicked?.getAttribute("data-target");
  if (target) post({ type: "open", target });
  else if (clicked) post({ type: "reveal", id: clicked.id });
});

const STEP = 1.25;
const PAN = 60;
const controls: [button: string | undefined, keys: string[], run: () => void][] = [
  ["#zoom-in", ["+", "="], () => viewport.zoomBy(STEP)],
  ["#zoom-out", ["-"], () => viewport.zoomBy(1 / STEP)],
  ["#actual-size", ["1"], () => viewport.actualSize()],
  ["#fit", ["0"], () => viewport.fit()],
  ["#back", ["Backspace"], () => post({ type: "back" })],
  ["#export", [], () => post({ type: "export" })],
  [undefined, ["ArrowLeft"], () => viewport.panBy(PAN, 0)],
  [undefined, ["ArrowRight"], () => viewport.panBy(-PAN, 0)],
  [undefined, ["ArrowUp"], () => viewport.panBy(0, PAN)],
  [undefined, ["ArrowDown"], () => viewport.panBy(0, -PAN)],
];
for (const [button, , run] of controls) {
  if (button) part(button).addEventListener("click", run);
}
window.addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
  if (!ctrlKey && !metaKey && !altKey) controls.find(([, keys]) => keys.includes(key))?.[2]();
});
follow.addEventListener("change", () => {
  post({ type: "follow", enabled: follow.checked });
  save();
});

post({ type: "ready" });
