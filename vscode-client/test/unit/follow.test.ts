import assert from "node:assert/strict";
import { test } from "node:test";
import { chooseDiagram } from "../../src/diagram/follow";
import type { Diagram } from "../../src/protocol";

const diagram = (target: string, more: Partial<Diagram> = {}): Diagram => ({
  svg: "",
  title: "",
  target,
  highlight: [],
  sources: {},
  ...more,
});
const current = diagram("current");
const here = diagram("here", { atCursor: true });
const first = diagram("first", { atCursor: false });

for (const [name, redrawn, atCursor, follow, expected] of [
  [
    "stays while the cursor is on something drawn",
    diagram("current", { highlight: ["n1"] }),
    here,
    true,
    "current",
  ],
  ["moves to another tree with the cursor", current, here, true, "here"],
  ["stays when the cursor is between trees", current, first, true, "current"],
  ["stays when the cursor is in a file without trees", current, null, true, "current"],
  ["stays when pinned", current, here, false, "current"],
  ["keeps up with a tree whose name is being typed", null, here, false, "here"],
  ["shows the first tree of another model", null, first, true, "first"],
  ["does not swap a pinned tree that is gone for the file's first", null, first, false, undefined],
] as const) {
  test(`the diagram ${name}`, async () => {
    const chosen = await chooseDiagram(
      (target) => Promise.resolve(target ? redrawn : atCursor),
      "current",
      follow,
    );
    assert.equal(chosen?.target, expected);
  });
}
