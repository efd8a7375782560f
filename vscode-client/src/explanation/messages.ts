/** What the extension and the explanation's page say to each other. */

import type { Location } from "vscode-languageclient/node";
import type { ExplainedResult, Explanation, Failure, Subject } from "./protocol";

/** That the server lists. */
export const MOST_CUT_SETS = 10_000;

export interface Chosen {
  cutSet: string;
  /** Absent while it is being worked out. */
  failure?: Failure;
  /** The name of the top gate that is drawn. */
  tree?: string;
}

export type ToPage =
  | { type: "show"; subject: Subject; explanation: Explanation; back?: string }
  | { type: "chosen"; chosen?: Chosen }
  /** What the page shows is no longer known to be true. */
  | { type: "stale" }
  | { type: "notice"; text: string; back?: string };

export type FromPage =
  | { type: "ready" }
  | { type: "reveal"; location: Location }
  | { type: "explain"; result: ExplainedResult }
  | { type: "back" }
  | { type: "more" }
  | { type: "choose"; cutSet?: string; tree?: string }
  | { type: "export" };
