/** Exports the model as one file for an engine. */

import * as vscode from "vscode";
import { withoutIcons, withoutLinks } from "../quoting";
import { beside } from "../window";
import { type Asking, baseName } from "./asking";
import { type ExportChoices, exportChoicesRequest, exportRequest } from "./protocol";

const TITLE = "Export Model";
const FAILURE = "The model was not exported";
const PROFILES = [
  { label: "For SCRAM", detail: "Rewrites what SCRAM lacks, and keeps the numbers", profile: "scram" },
  { label: "Standard MEF", detail: "The model as it is written, in one file", profile: "standard" },
];

export async function exportModel(asking: Asking): Promise<void> {
  const { textDocument } = asking;
  const models = await asking.ask(exportChoicesRequest, { textDocument }, "Reading the model", FAILURE);
  const reader = models && (await vscode.window.showQuickPick(PROFILES, { title: TITLE }));
  const part = reader && (await pickPart(models));
  if (!part) return;
  const stem = part.name ?? models[part.model]!.model.replace(/^.*[\\/]|\.[^.]*$/g, "");
  const file = await vscode.window.showSaveDialog({
    title: TITLE,
    defaultUri: beside(asking.source, `${stem}-${reader.profile}.xml`),
    filters: { MEF: ["xml"] },
  });
  if (!file) return;
  const params = {
    textDocument,
    file: file.toString(),
    profile: reader.profile,
    model: part.model,
    name: part.name,
  };
  const written = await asking.ask(exportRequest, params, "Exporting the model", FAILURE);
  if (written) void report(file, written.notes);
}

function pickPart(models: ExportChoices[]): Thenable<{ model: number; name?: string } | undefined> {
  const items = models.flatMap(({ model, names }, index) => [
    { label: "The whole model", description: withoutIcons(model), model: index },
    ...names.map(({ kind, name, label }) => ({
      label: withoutIcons(name),
      description: withoutIcons([kind.replaceAll("-", " "), label].filter(Boolean).join(" · ")),
      model: index,
      name,
    })),
  ]);
  const placeHolder = "The whole model, or only what one name needs";
  return vscode.window.showQuickPick(items, { title: TITLE, placeHolder, matchOnDescription: true });
}

async function report(file: vscode.Uri, notes: string[]): Promise<void> {
  const message = withoutLinks([`Wrote ${baseName(file)}.`, ...notes].join(" "));
  const isPartial = notes.some((note) => note.startsWith("Left out"));
  const show = isPartial ? vscode.window.showWarningMessage : vscode.window.showInformationMessage;
  if (await show(message, "Open")) await vscode.window.showTextDocument(file);
}
