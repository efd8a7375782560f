/** Builds the explanation's page from text, never from markup. */

import type { FromPage } from "../src/explanation/messages";
import type { Words } from "../src/explanation/protocol";

export type Send = (message: FromPage) => void;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** By its `key`, it gets the focus back when the page is built again. */
export function button(className: string, text: string, key: string, act: () => void): HTMLButtonElement {
  const made = element("button", className, text);
  made.dataset.key = key;
  made.addEventListener("click", (event) => {
    event.stopPropagation();
    act();
  });
  return made;
}

/** Each name jumps to its source. */
export function linked(words: Words, key: string, send: Send): (Node | string)[] {
  return words.map(({ text, location }, index) => {
    if (!location) return text;
    const link = button("name", text, `${key}/${index}`, () => send({ type: "reveal", location }));
    link.title = "Go to its definition";
    return link;
  });
}

export function keepingFocus(rebuild: () => void): void {
  const key = (document.activeElement as HTMLElement | null)?.dataset.key;
  rebuild();
  if (key === undefined || !document.hasFocus()) return;
  document.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}
