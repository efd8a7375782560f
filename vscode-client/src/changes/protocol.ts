/** The request of the Changes view. */

import { type Location, RequestType, type TextDocumentIdentifier } from "vscode-languageclient/node";

export interface ChangeRow {
  icon:
    "added" | "removed" | "changed" | "renamed" | "detail" | "up" | "down" | "unknown" | "cause" | "cut-set";
  name: string;
  note: string;
  tooltip?: string[];
  location: Location | null;
  children: ChangeRow[];
}

export interface Listing {
  model: string;
  /** Null while the comparison is being worked out. */
  baseline: string | null;
  problem: string | null;
  sections: { title: string; total: number; rows: ChangeRow[] }[];
  /** How many of the results that the changes reach are solved, and of how many: at first 0. Null once all are. */
  progress: [number, number] | null;
}

export const changesRequest = new RequestType<
  { textDocument: TextDocumentIdentifier; limit: number },
  Listing[],
  void
>("mef/changes");
export const SET_BASELINE = "mef.setBaseline";
