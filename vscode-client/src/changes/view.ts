/** The Changes view: what differs from the baseline in the active file's model, and which results moved. */

import * as vscode from "vscode";
import { debounce } from "../debounce";
import { withoutLinks } from "../quoting";
import type { Session } from "../server/session";
import { keepFresh, openSource, RowCommand } from "../views";
import { type ChangeRow, changesRequest, type Listing } from "./protocol";

const ID = "mef.changes";
const PAGE = 200;

const ICONS: Record<ChangeRow["icon"], [string, string?]> = {
  added: ["diff-added", "gitDecoration.addedResourceForeground"],
  removed: ["diff-removed", "gitDecoration.deletedResourceForeground"],
  changed: ["diff-modified", "gitDecoration.modifiedResourceForeground"],
  renamed: ["diff-renamed", "gitDecoration.renamedResourceForeground"],
  detail: ["dash"],
  up: ["arrow-up"],
  down: ["arrow-down"],
  unknown: ["warning", "list.warningForeground"],
  cause: ["edit"],
  "cut-set": ["git-merge"],
};

class Item extends vscode.TreeItem {
  row?: ChangeRow;
  /** The last line of a list that is cut short. */
  isMore = false;
  children: Item[] = [];
}

export class ChangesView implements vscode.TreeDataProvider<Item>, vscode.Disposable {
  document?: string;
  readonly refresh = debounce(0, () => this.load());
  private items: Item[] = [];
  private shown = "";
  private limit = PAGE;
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(ID, { treeDataProvider: this });
  private readonly click = new RowCommand(ID, this.view, (item) => this.open(item));
  private readonly registrations: vscode.Disposable;

  constructor(private readonly session: Session) {
    this.registrations = vscode.Disposable.from(
      this.view,
      this.click,
      keepFresh(this.view, session, this.refresh),
    );
  }

  dispose(): void {
    this.registrations.dispose();
  }

  getChildren(item?: Item): Item[] {
    return item?.children ?? this.items;
  }

  getTreeItem(item: Item): Item {
    if (item.isMore || item.row?.location) item.command = this.click.command;
    return item;
  }

  private async open({ row, isMore }: Item): Promise<void> {
    if (!isMore) return openSource(this.session, row?.location);
    this.limit *= 2;
    this.refresh();
  }

  private async load(): Promise<void> {
    const uri = this.document;
    if (!this.view.visible) return;
    const params = uri && { textDocument: { uri }, limit: this.limit };
    const listings = (params && (await this.session.request(changesRequest, params))) || [];
    if (uri !== this.document) return;
    const [first] = listings;
    const isPending = listings.some(({ baseline }) => baseline === null);
    this.view.description = first?.baseline && !first.problem ? `since ${first.baseline}` : undefined;
    this.view.message = first
      ? withoutLinks(listings.map(message).filter(Boolean).join(" "))
      : this.whyNothing();
    // While it is compared again, the old rows stay in place, but without values that may no longer hold.
    if (isPending) return this.dim();
    const text = JSON.stringify(listings);
    if (text === this.shown) return;
    this.shown = text;
    this.items = listings.flatMap((each) => sectionItems(each, listings.length > 1));
    this.changed.fire(undefined);
  }

  private whyNothing(): string {
    if (this.document && !this.session.client) return "The changes appear once the MEF server is running.";
    return "Open a file of a model.";
  }

  private dim(): void {
    for (const section of this.items) section.children.forEach(dropValues);
    this.shown = "";
    this.changed.fire(undefined);
  }
}

function dropValues(item: Item): void {
  item.description = item.tooltip = "…";
  item.accessibilityInformation = undefined;
  item.children.forEach(dropValues);
}

function message({ baseline, problem, sections, progress }: Listing): string {
  if (baseline === null) return "Comparing…";
  const counts = progress?.map((each) => each.toLocaleString("en")).join(" of ");
  const solving =
    progress && (progress[1] > 0 ? `Solving: ${counts}…` : "Finding the results that may move…");
  const isSame = !problem && !progress && sections.length === 0;
  return [problem, solving, isSame && "No change in meaning."].filter(Boolean).join(" ");
}

function sectionItems({ model, sections }: Listing, namesModel: boolean): Item[] {
  return sections.map(({ title, total, rows }) => {
    const section = new Item(title, vscode.TreeItemCollapsibleState.Expanded);
    section.id = JSON.stringify([model, title]);
    section.description = total.toLocaleString("en") + (namesModel ? ` in ${model}` : "");
    section.children = rowItems(rows, section.id);
    if (total > rows.length) {
      const more = new Item(`${(total - rows.length).toLocaleString("en")} more…`);
      more.isMore = true;
      section.children.push(more);
    }
    return section;
  });
}

/** The ids let VS Code keep what is selected and expanded, though the rows change places. */
function rowItems(rows: ChangeRow[], parent: string): Item[] {
  const seen = new Map<string, number>();
  return rows.map((row) => {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    const item = new Item(row.name, row.children.length > 0 ? Collapsed : None);
    seen.set(row.name, (seen.get(row.name) ?? 0) + 1);
    item.id = JSON.stringify([row.name, seen.get(row.name)]) + parent;
    item.description = row.note;
    item.tooltip = (row.tooltip ?? [row.name, row.note]).join("\n");
    item.accessibilityInformation = { label: `${row.name}, ${row.note}` };
    const [icon, colour] = ICONS[row.icon];
    item.iconPath = new vscode.ThemeIcon(icon, colour ? new vscode.ThemeColor(colour) : undefined);
    item.row = row;
    item.children = rowItems(row.children, item.id);
    return item;
  });
}
