/** The server's requests for exports and imports. `file` is the URI of the file to write or to read. */

import { RequestType, type TextDocumentIdentifier, type WorkspaceEdit } from "vscode-languageclient/node";

interface OfDocument {
  textDocument: TextDocumentIdentifier;
}

interface WithFile extends OfDocument {
  file: string;
}

export interface ExportChoices {
  model: string;
  names: { kind: string; name: string; label: string }[];
}

export type Permission = "create" | "replaceExpressions" | "exact";
export type Permissions = Partial<Record<Permission, boolean>>;

export interface Imported {
  /** Null if nothing differs, or if there are problems. */
  edit: WorkspaceEdit | null;
  summary: string;
  problems: { where: string; message: string; remedy: Permission | null }[];
  notes: string[];
  hasRounded: boolean;
}

export const exportChoicesRequest = new RequestType<OfDocument, ExportChoices[], void>("mef/exportChoices");
export const exportRequest = new RequestType<
  WithFile & { model: number; profile: string; name?: string },
  { notes: string[] },
  void
>("mef/export");
export const exportDataRequest = new RequestType<WithFile, object, void>("mef/exportData");
export const importDataRequest = new RequestType<WithFile & Permissions & { text?: string }, Imported, void>(
  "mef/importData",
);
