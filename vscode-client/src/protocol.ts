/** The requests that the server answers beyond standard LSP. */

import {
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
  models: { name: string; files: number }[];
}

export interface DiagramParams {
  textDocument: TextDocumentIdentifier;
  position?: Position;
  target?: string;
  depth?: number;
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
export const closeTagRequest = new RequestType<TextDocumentPositionParams, { snippet: string } | null, void>(
  "mef/closeTag",
);
export const diagramRequest = new RequestType<DiagramParams, Diagram | null, void>("mef/diagram");
export const probabilitiesChanged = new NotificationType<object>("mef/probabilitiesChanged");
