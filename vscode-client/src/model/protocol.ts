/** The requests of the Model view. */

import {
  type Location,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

/** The keys from the model down. It outlasts edits. */
export type RowId = string[];

export interface Row {
  id: RowId;
  /** "model", "section", or what follows `define-`. */
  kind: string;
  name: string;
  label?: string;
  note?: string;
  value?: string;
  hasCaveats?: boolean;
  isPending?: boolean;
  /** How many parts of a pending sum are solved, and of how many. */
  progress?: [number, number];
  tooltip?: string[];
  hasChildren?: boolean;
  isOpen?: boolean;
  location?: Location;
  hasDiagram?: boolean;
  /** The computed result that the value is, in the terms of the commands' JSON. */
  result?: { kind: string; name: string; initiatingEvent: string | null };
}

export interface RowsParams {
  textDocument?: TextDocumentIdentifier;
  parent: RowId;
  sort: "name" | "value";
  filter: string;
  limit: number;
  /** The key of a row that is wanted even beyond the limit. */
  include?: string;
}

export interface Rows {
  rows: Row[];
  total: number;
  /** How many rows still lack the value by which they are to be sorted. */
  unranked?: number;
}

export type Dependency = Pick<Row, "id" | "kind" | "name">;

export const rowsRequest = new RequestType<RowsParams, Rows | null, void>("mef/modelRows");
export const rowAtRequest = new RequestType<TextDocumentPositionParams, { id: RowId } | null, void>(
  "mef/modelRowAt",
);
export const dependentsRequest = new RequestType<TextDocumentPositionParams, Dependency | null, void>(
  "mef/dependents",
);
