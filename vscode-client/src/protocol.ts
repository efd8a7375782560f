/** The requests that the server answers beyond standard LSP. */

import {
  type Hover,
  type Location,
  NotificationType,
  type Position,
  RequestType,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";

export interface FileStatus {
  isMef: boolean;
  profile: string;
  models: { name: string; files: number; errors?: number }[];
}

export interface Closing {
  snippet: string;
  /** Given if the `</` begins a line that needs this indentation. */
  indent?: string;
}

/** Asks for a definition to stand out in a diagram. Kinds and names are those of the commands' JSON. */
export interface Mark {
  kind: string;
  name: string;
  style: "failed" | "added" | "changed" | "removed";
  /** Added to the tooltip. */
  note?: string;
}

/** The `data-result` of a gate's box or of a sequence's value. */
export interface ResultName {
  kind: "gate" | "sequence";
  name: string;
  initiatingEvent: string | null;
  /** The name and the value, with its caveats. */
  text: string;
}

export interface DiagramParams {
  textDocument: TextDocumentIdentifier;
  position?: Position;
  target?: string;
  depth?: number;
  marks?: Mark[];
}

export interface Diagram {
  svg: string;
  title: string;
  /** Names what was drawn, and stays the same across edits. */
  target: string;
  /** False when nothing drawable was at the position, and the file's first tree was drawn instead. */
  atCursor?: boolean;
  highlight: string[];
  sources: Record<string, Location>;
}

export const statusRequest = new RequestType<{ textDocument: TextDocumentIdentifier }, FileStatus, void>(
  "mef/status",
);
export const closeTagRequest = new RequestType<TextDocumentPositionParams, Closing | null, void>(
  "mef/closeTag",
);
export const diagramRequest = new RequestType<DiagramParams, Diagram | null, void>("mef/diagram");
export const lateNumbersRequest = new RequestType<TextDocumentPositionParams, Hover | null, void>(
  "mef/lateNumbers",
);
export const probabilitiesChanged = new NotificationType<object>("mef/probabilitiesChanged");
