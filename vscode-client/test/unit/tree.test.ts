import assert from "node:assert/strict";
import { test } from "node:test";
import type { Row, Rows } from "../../src/model/protocol";
import { type Fetch, Node } from "../../src/model/tree";

function row(path: string, fields: Partial<Row> = {}): Row {
  return { id: path.split("/"), kind: "gate", name: path, ...fields };
}

function serving(lists: Record<string, Row[]>, asked: string[] = []): Fetch {
  return (parent) => {
    asked.push(parent.join("/"));
    const rows = lists[parent.join("/")];
    return Promise.resolve(rows ? { rows, total: rows.length } : null);
  };
}

test("only what looks different is drawn again, and the newest location is kept", async () => {
  const root = Node.root([]);
  await root.load(serving({ "": [row("a"), row("b")] }));
  const [a, b] = root.children!;
  const start = { line: 7, character: 0 };
  const location = { uri: "file:///a.xml", range: { start, end: start } };

  assert.deepEqual(await root.load(serving({ "": [row("a", { location }), row("b", { value: "1" })] })), [b]);
  assert.equal(a!.row.location, location);
  assert.deepEqual(await root.load(serving({ "": [row("b"), row("a")] })), [root]);
  assert.equal(root.children![1], a);
});

test("a closed row's list is not asked for again", async () => {
  const lists = { "": [row("a", { isOpen: true }), row("b")], a: [row("a/x")], b: [row("b/y")] };
  const root = Node.root([]);
  for (const id of ["a/x", "b/y"]) assert.ok(await root.find(id.split("/"), serving(lists), () => {}));
  const asked: string[] = [];
  await root.refresh(serving(lists, asked), () => {});
  assert.deepEqual(asked, ["", "a"]);
});

test("a late answer does not replace a newer one, nor a failed request the rows", async () => {
  const root = Node.root([]);
  let answer!: (rows: Rows) => void;
  const late = root.load(() => new Promise((resolve) => (answer = resolve)));
  await root.load(serving({ "": [row("new")] }));
  answer({ rows: [row("old")], total: 1 });
  await late;
  await root.load(() => Promise.resolve(undefined));
  assert.equal(root.children![0]!.key, "new");
});
