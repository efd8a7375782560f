import assert from "node:assert/strict";
import { test } from "node:test";
import { closingSnippet, OPENS_ELEMENT } from "../../src/typing/tags";

for (const [marked, expected] of [
  ["<opsa-mef>|", "$0</opsa-mef>"],
  ["<a\n  b='1>2/'>|", "$0</a>"],
  ["<or><or>|</or>", "$0</or>"],
  ["<or>|<!-- </or> -->", "$0</or>"],
  ["<or>|</or >", undefined],
  ["<a b='c'/>|", undefined],
  ["<a b='1>|", undefined],
  ["<a></a>|", undefined],
  ["<!-- <a>|", undefined],
  ["<label><![CDATA[<a>|", undefined],
  ['<?xml version="1.0"?>|', undefined],
] as const) {
  test(`${JSON.stringify(marked)} is closed by ${expected ?? "nothing"}`, () =>
    assert.equal(closingSnippet(marked.replace("|", ""), marked.indexOf("|")), expected));
}

test("a line that leaves an element open is told from one that does not", () => {
  const opening = ["<or>", "  <include file='a/b.xml'> ", "<a><b>", "<or> <!-- <a/> -->", "<label>Pump"];
  const others = ["<a/>", '<a b=">"/>', "<a></a>", "</a>", "<?xml version='1.0'?>", "<!DOCTYPE a>", "<a b="];
  assert.deepEqual(
    [...opening, ...others].filter((line) => OPENS_ELEMENT.test(line)),
    opening,
  );
});
