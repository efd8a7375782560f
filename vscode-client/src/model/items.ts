/** How a row looks. */

import * as vscode from "vscode";
import type { Row } from "./protocol";

const ICONS: Record<string, string> = {
  model: "project",
  "consequence-group": "layers",
  consequence: "target",
  "initiating-event": "zap",
  "initiating-event-group": "layers",
  "event-tree": "list-tree",
  sequence: "arrow-right",
  "fault-tree": "type-hierarchy-sub",
  component: "symbol-namespace",
  gate: "symbol-function",
  "basic-event": "circle-large-outline",
  "house-event": "home",
  parameter: "symbol-constant",
  "CCF-group": "link",
};
const WITH_DEPENDENTS = ["basic-event", "house-event", "gate", "parameter", "CCF-group"];

export function treeItem(row: Row, isExpanded: boolean): vscode.TreeItem {
  const { Collapsed, Expanded, None } = vscode.TreeItemCollapsibleState;
  const item = new vscode.TreeItem(row.name, !row.hasChildren ? None : isExpanded ? Expanded : Collapsed);
  // The side bar is narrow, so what matters most comes first.
  const pending = row.progress ? `… ${row.progress.join(" of ")}` : "…";
  const details = [row.isPending ? pending : row.value, row.label, row.note].filter(Boolean);
  item.description = details.join(" · ");
  item.tooltip = tooltip(row);
  item.accessibilityInformation = { label: [row.name, ...details].join(", ") };
  if (row.kind !== "section") item.iconPath = new vscode.ThemeIcon(ICONS[row.kind] ?? "symbol-misc");
  // The mark after the value may be cut off, and this one cannot.
  if (row.hasCaveats)
    item.iconPath = new vscode.ThemeIcon("warning", new vscode.ThemeColor("list.warningForeground"));
  // The menus match these words.
  item.contextValue = [
    row.hasDiagram && "diagram",
    row.result && "result",
    row.value && "value",
    row.kind === "basic-event" && "event",
    WITH_DEPENDENTS.includes(row.kind) && "dependency",
  ]
    .filter(Boolean)
    .join(" ");
  return item;
}

/** Plain text, since it quotes the model. */
export function tooltip({ kind, name, label, note, tooltip = [] }: Row): string {
  const title = kind === "section" ? name : `${kind.replaceAll("-", " ")} ${name}`;
  return [title, label, note, ...tooltip].filter(Boolean).join("\n");
}
