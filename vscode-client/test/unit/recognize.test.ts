import assert from "node:assert/strict";
import { test } from "node:test";
import { isProjectFile, looksLikeMef, looksLikeOtherXml } from "../../src/editor/recognize";

for (const [name, text, expected] of [
  ["a model", '\uFEFF<?xml version="1.0"?>\r\n<opsa-mef name="x">', true],
  ["a half-typed root", "<open-psa", true],
  ["an included definition", "<define-gate name='G'/>", true],
  ["a SCRAM project", "<scram><input-files/></scram>", true],
  ["a long comment first", `<!-- it's <project> ${"x".repeat(500_000)} --><model-data/>`, true],
  ["an entity that holds a tag", '<!DOCTYPE opsa-mef [<!ENTITY a "<b/>"><!-- " -->]><opsa-mef/>', true],
  ["a Maven file", "<project><opsa-mef/></project>", false],
  ["a comment about MEF", "<!-- <opsa-mef> --><project/>", false],
  ["an unfinished comment", "<!-- <opsa-mef>", false],
  ["a similar root", "<opsa-mef-report/>", false],
  ["an empty file", "", false],
] as const) {
  test(`${name} is ${expected ? "" : "not "}MEF`, () => assert.equal(looksLikeMef("/a.xml", text), expected));
}

test(".mef and .opsa files are MEF even when empty", () => {
  assert.ok(looksLikeMef("/a.mef", "") && looksLikeMef("/c:/A.OPSA", ""));
});

test("only mef.toml is a project file", () => {
  assert.deepEqual(["/a/mef.toml", "/a/not-mef.toml"].map(isProjectFile), [true, false]);
});

test("a file is other XML only once a foreign root is written out", () => {
  const texts = ["", '<?xml version="1.0"?>', "<ops\n", "<opsa-mef>", "<project>", "<project name="];
  assert.deepEqual(
    texts.filter((text) => looksLikeOtherXml("/a.xml", text)),
    ["<project>", "<project name="],
  );
});
