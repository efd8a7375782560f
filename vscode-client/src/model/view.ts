/** One tree in the side bar, kept in step with the server while it is in view. */

import * as vscode from "vscode";
import { debounce } from "../debounce";
import type { Session } from "../server/session";
import { keepFresh, openSource, RowCommand } from "../views";
import { treeItem } from "./items";
import { type RowId, type RowsParams, rowsRequest } from "./protocol";
import { type Fetch, Node, PAGE } from "./tree";

/** The last line of a list that is cut short. */
class More {
  constructor(readonly parent: Node) {}
}

type Element = Node | More;

export class RowsView implements vscode.TreeDataProvider<Element>, vscode.Disposable {
  /** The file whose models are shown. Without one, all are. */
  document?: string;
  sort: RowsParams["sort"] = "name";
  readonly view: vscode.TreeView<Element>;
  private root?: Node;
  private filterText = "";
  /** VS Code remembers by id what was expanded. A new number in the ids makes it forget. */
  private generation = 0;
  private readonly changed = new vscode.EventEmitter<Element[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly loaded = new vscode.EventEmitter<void>();
  readonly onDidLoad = this.loaded.event;
  private readonly click: RowCommand<Element>;
  private readonly registrations: vscode.Disposable;
  readonly refresh = debounce(0, () => this.refreshNow());

  constructor(
    id: string,
    private readonly session: Session,
  ) {
    this.view = vscode.window.createTreeView(id, { treeDataProvider: this, showCollapseAll: true });
    this.click = new RowCommand(id, this.view, (element) =>
      element instanceof More ? this.showMore(element) : openSource(session, element.row.location),
    );
    this.registrations = vscode.Disposable.from(
      this.view,
      this.click,
      keepFresh(this.view, session, this.refresh),
      this.view.onDidExpandElement(({ element }) => this.setExpanded(element, true)),
      this.view.onDidCollapseElement(({ element }) => this.setExpanded(element, false)),
      // With no server, the values would outlive the text.
      session.onDidChangeState(() => session.isDown && this.startOver()),
    );
  }

  dispose(): void {
    this.registrations.dispose();
  }

  /** The node whose children are the top rows. A model that is alone needs no row of its own. */
  get top(): Node | undefined {
    const [first, second] = this.root?.children ?? [];
    return first?.row.kind === "model" && !second ? first : this.root;
  }

  get filter(): string {
    return this.filterText;
  }

  set filter(text: string) {
    this.filterText = text;
    this.startOver();
  }

  /** Starts afresh with the rows below this one. */
  show(id: RowId): void {
    this.root = Node.root(id);
    this.generation += 1;
    this.changed.fire(undefined);
  }

  async reveal(id: RowId): Promise<void> {
    const node = await this.root?.find(id, this.fetch, this.redraw);
    if (node && this.view.visible) await this.view.reveal(node, { select: true, focus: false });
  }

  private startOver(): void {
    if (this.root) this.show(this.root.row.id);
  }

  private async showMore({ parent }: More): Promise<void> {
    parent.limit = 2 * Math.max(parent.limit, PAGE);
    this.redraw(await parent.load(this.fetch));
  }

  async getChildren(element?: Element): Promise<Element[]> {
    if (element instanceof More) return [];
    if (!element && this.root && !this.root.children) await this.root.load(this.fetch);
    const node = element ?? this.top;
    if (!node) return [];
    if (!element) node.isExpanded = true;
    if (!node.children) await node.load(this.fetch);
    if (!element) this.loaded.fire();
    return [...(node.children ?? []), ...(node.rest > 0 ? [new More(node)] : [])];
  }

  getParent({ parent }: Element): Node | undefined {
    return parent === this.top ? undefined : parent;
  }

  getTreeItem(element: Element): vscode.TreeItem {
    if (element instanceof More) {
      const item = new vscode.TreeItem(`${element.parent.rest.toLocaleString("en")} more…`);
      const { unranked } = element.parent;
      if (unranked) item.description = `${unranked.toLocaleString("en")} not yet ranked`;
      item.command = this.click.command;
      return item;
    }
    const item = treeItem(element.row, element.isExpanded);
    item.id = JSON.stringify([this.generation, element.row.id]);
    if (element.row.location) item.command = this.click.command;
    return item;
  }

  private readonly fetch: Fetch = (parent, limit, include) => {
    const textDocument = this.document ? { uri: this.document } : undefined;
    const { sort, filter } = this;
    return this.session.request(rowsRequest, { textDocument, parent, sort, filter, limit, include });
  };

  private readonly redraw = (nodes: Node[]): void => {
    if (nodes.some((node) => node === this.root || node === this.top)) this.changed.fire(undefined);
    else if (nodes.length > 0) this.changed.fire(nodes);
  };

  private setExpanded(element: Element, isExpanded: boolean): void {
    if (element instanceof More) return;
    element.isExpanded = isExpanded;
    // Its rows were not kept up while it was closed.
    if (isExpanded && element.children) void element.refresh(this.fetch, this.redraw);
  }

  private async refreshNow(): Promise<void> {
    if (!this.view.visible || !this.root) return;
    const top = this.top;
    if (!this.root.children || !top?.children) return this.changed.fire(undefined);
    await this.root.refresh(this.fetch, this.redraw);
    this.loaded.fire();
  }
}
