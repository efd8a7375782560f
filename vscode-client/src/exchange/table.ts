/** Exports the model's data as a table, and imports one through the refactoring preview. */

import * as vscode from "vscode";
import { withoutLinks } from "../quoting";
import { beside } from "../window";
import { type Asking, baseName } from "./asking";
import {
  exportDataRequest,
  type Imported,
  importDataRequest,
  type Permission,
  type Permissions,
} from "./protocol";

const REMEDIES: Record<Permission, string> = {
  create: "Create Missing Names",
  replaceExpressions: "Replace Expressions",
  exact: "Take Rounded Numbers",
};

export async function exportTable(asking: Asking): Promise<void> {
  const file = await vscode.window.showSaveDialog({
    title: "Export Data Table",
    defaultUri: beside(asking.source, "data.xlsx"),
    filters: { "Excel workbook": ["xlsx"], CSV: ["csv"] },
  });
  if (!file) return;
  const params = { textDocument: asking.textDocument, file: file.toString() };
  if (await asking.ask(exportDataRequest, params, "Exporting the data", "The table was not written"))
    void vscode.window.showInformationMessage(withoutLinks(`Wrote ${baseName(file)}.`));
}

export async function importTable(asking: Asking): Promise<void> {
  const chosen = await vscode.window.showOpenDialog({
    title: "Import Data Table",
    openLabel: "Import",
    defaultUri: beside(asking.source, ""),
    filters: { Tables: ["xlsx", "xlsm", "csv", "tsv", "txt"] },
  });
  if (chosen?.[0]) await attempt(asking, chosen[0], {});
}

async function attempt(asking: Asking, file: vscode.Uri, permissions: Permissions): Promise<void> {
  const unsaved = vscode.workspace.textDocuments.find(
    (each) => each.isDirty && each.uri.toString() === file.toString(),
  );
  const params = {
    textDocument: asking.textDocument,
    file: file.toString(),
    text: unsaved?.getText(),
    ...permissions,
  };
  const result = await asking.ask(importDataRequest, params, "Reading the table", "Nothing was imported");
  if (!result) return;
  const retry = (permission: Permission) => attempt(asking, file, { ...permissions, [permission]: true });
  if (result.problems.length > 0) return void reportProblems(asking, file, result, retry);
  if (!result.edit || result.notes.length > 0) {
    const outcome = result.edit ? `changes ${result.summary}` : "has nothing that differs from the model";
    const message = withoutLinks([`${baseName(file)} ${outcome}.`, ...result.notes].join(" "));
    void vscode.window
      .showInformationMessage(message, ...(result.hasRounded ? [REMEDIES.exact] : []))
      .then((chosen) => (chosen ? retry("exact") : undefined));
  }
  const edit = await asking.session.client?.protocol2CodeConverter.asWorkspaceEdit(result.edit);
  if (edit) await preview(edit, file);
}

async function preview(edit: vscode.WorkspaceEdit, table: vscode.Uri): Promise<void> {
  // Only an entry that needs confirmation opens the preview, where it starts unticked. This one does nothing and is not
  // shown, as the file exists, so the real edits start ticked.
  edit.createFile(
    table,
    { ignoreIfExists: true },
    { label: `Import ${baseName(table)}`, needsConfirmation: true },
  );
  await vscode.workspace.applyEdit(edit, { isRefactoring: true });
}

async function reportProblems(
  asking: Asking,
  file: vscode.Uri,
  { problems, notes }: Imported,
  retry: (permission: Permission) => Promise<void>,
): Promise<void> {
  const lines = problems.map(({ where, message }) => `${baseName(file)}: ${where}: ${message}`);
  const { log } = asking.session;
  for (const line of [...notes, ...lines]) log.appendLine(line);
  const more = lines.length > 1 ? ` (and ${lines.length - 1} more)` : "";
  const remedies = [...new Set(problems.flatMap(({ remedy }) => remedy ?? []))];
  const chosen = await vscode.window.showErrorMessage(
    withoutLinks(`Nothing was imported. ${lines[0]}${more}`),
    ...(more ? ["Show All"] : []),
    ...remedies.map((each) => REMEDIES[each]),
  );
  const remedy = remedies.find((each) => REMEDIES[each] === chosen);
  if (remedy) await retry(remedy);
  else if (chosen) log.show(true);
}
