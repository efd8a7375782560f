/** Decides what to draw as the cursor moves and the text changes. */

import type { Diagram } from "../protocol";

/** Draws a target, or with none whatever is at the cursor. */
export type Draw = (target?: string) => Promise<Diagram | null | undefined>;

export async function chooseDiagram(
  draw: Draw,
  target: string | undefined,
  follow: boolean,
): Promise<Diagram | undefined> {
  const current = target === undefined ? undefined : await draw(target);
  // Stay while the cursor is on something drawn, or each click on a gate would make that gate the top.
  if (current && (!follow || current.highlight.length > 0)) return current;
  const here = await draw();
  if (here && here.atCursor !== false) return here;
  return current ?? (follow ? (here ?? undefined) : undefined);
}
