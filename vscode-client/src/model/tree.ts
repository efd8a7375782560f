/** The rows that have been fetched, and what a new fetch changes in them. It does not import `vscode`. */

import type { Row, RowId, Rows } from "./protocol";

export const PAGE = 200;

export type Fetch = (parent: RowId, limit: number, include?: string) => Promise<Rows | null | undefined>;

/** Stays the same object while its row's id does, since VS Code knows tree elements by identity. */
export class Node {
  children?: Node[];
  total = 0;
  unranked = 0;
  /** An edit has removed or renamed its row. */
  isGone = false;
  limit = PAGE;
  /** A child that was revealed, and so stays even if it lies beyond the limit. */
  include?: string;
  isExpanded: boolean;
  private latestFetch = 0;

  constructor(
    public row: Row,
    readonly parent?: Node,
  ) {
    this.isExpanded = row.isOpen ?? false;
  }

  static root(id: RowId): Node {
    return new Node({ id, kind: "section", name: "", hasChildren: true, isOpen: true });
  }

  get key(): string {
    return this.row.id.at(-1) ?? "";
  }

  /** How many of its rows are not shown yet. */
  get rest(): number {
    return this.total - (this.children?.length ?? 0);
  }

  /** Gives the nodes that must be drawn again: this one if its list changed, or else the children that did. */
  async load(fetch: Fetch): Promise<Node[]> {
    const number = ++this.latestFetch;
    const answer = await fetch(this.row.id, this.limit, this.include);
    if (answer === undefined || (number !== this.latestFetch && this.children)) return [];
    const before = this.children;
    const known = new Map(before?.map((child) => [child.key, child]));
    const changed: Node[] = [];
    const children = (answer?.rows ?? []).map((row) => {
      const child = known.get(row.id.at(-1)!) ?? new Node(row, this);
      if (looks(child.row) !== looks(row)) changed.push(child);
      child.row = row;
      return child;
    });
    const total = answer?.total ?? 0;
    const unranked = total > children.length ? (answer?.unranked ?? 0) : 0;
    const isSameList =
      unranked === this.unranked &&
      total === this.total &&
      before?.length === children.length &&
      children.every((child, index) => child === before[index]);
    [this.children, this.total, this.isGone] = [children, total, answer === null];
    this.unranked = unranked;
    return isSameList ? changed : [this];
  }

  /** Loads again all the lists that are in view. */
  async refresh(fetch: Fetch, redraw: (nodes: Node[]) => void): Promise<void> {
    if (!this.children || !this.isExpanded) return;
    redraw(await this.load(fetch));
    for (const child of this.children) await child.refresh(fetch, redraw);
  }

  /** The node of a row below this one. It loads the lists on the way. */
  async find(id: RowId, fetch: Fetch, redraw: (nodes: Node[]) => void): Promise<Node | undefined> {
    if (!this.row.id.every((key, index) => key === id[index])) return undefined;
    const key = id[this.row.id.length];
    if (key === undefined) return this;
    const child = () => this.children?.find((each) => each.key === key);
    if (!child()) {
      const wasLoaded = this.children !== undefined;
      this.include = key;
      const changed = await this.load(fetch);
      if (wasLoaded) redraw(changed);
    }
    return child()?.find(id, fetch, redraw);
  }
}

/** Typing moves every location below it, which changes nothing that is shown. */
function looks(row: Row): string {
  return JSON.stringify({ ...row, location: undefined });
}
