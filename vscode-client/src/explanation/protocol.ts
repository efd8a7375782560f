/** The requests about explanations. */

import {
  type Hover,
  type Location,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";
import type { Mark } from "../protocol";

/** It outlasts edits. */
export interface ExplainedResult {
  kind: string;
  name: string;
  initiatingEvent?: string | null;
  eventTree?: string;
  path?: string;
  sequences?: string[];
}

export interface Subject {
  /** Any file of the model. */
  textDocument: TextDocumentIdentifier;
  /** Which model, if the file is in several. */
  model?: string | null;
  result: ExplainedResult;
}

export interface Choice {
  model: string;
  modelName: string;
  result: ExplainedResult;
  title: string;
  label: string;
}

/** Plain text, in which names have their places. */
export type Words = { text: string; location?: Location }[];

export interface Row {
  names: { words: Words; label: string }[];
  figures: { text: string; number: number | null }[];
  share?: number;
  result?: ExplainedResult;
  cutSet?: string;
}

export interface Table {
  key: "contributors" | "initiators" | "cutSets" | "importance";
  title: string;
  nameTitle: string;
  columns: { title: string; meaning: string }[];
  rows: Row[];
  notes: string[];
  /** There are more cut sets than were asked for. */
  hasMore: boolean;
}

export interface Content {
  whyZero: Words;
  tables: Table[];
}

export interface Explanation {
  kind: string;
  title: Words;
  label: string;
  value?: string;
  remarks?: string[];
  /** What is still being computed. */
  pending?: string;
  progress?: [number, number] | null;
  /** Of the content, which is left out if the request had this version. Absent until there is any. */
  version?: number;
  content?: Content;
}

export interface FailedTree {
  name: string;
  label: string;
  location: Location;
  target: string;
  marks: Mark[];
}

export interface Failure {
  sequence: Words;
  isFound: boolean;
  trees: FailedTree[];
}

export interface LateExplanation {
  whyZero: Hover | null;
  rankings: Hover | null;
}

type Params = Subject & { cutSets: number };

export const resultsAtRequest = new RequestType<TextDocumentPositionParams, Choice[], void>("mef/resultsAt");
export const explanationRequest = new RequestType<Params & { version?: number }, Explanation | null, void>(
  "mef/explanation",
);
export const csvRequest = new RequestType<Params, { text: string } | null, void>("mef/explanationCsv");
export const cutSetRequest = new RequestType<Params & { cutSet: string }, Failure | null, void>("mef/cutSet");
export const lateExplanationRequest = new RequestType<
  TextDocumentPositionParams,
  LateExplanation | null,
  void
>("mef/lateExplanation");
