/** One list of an explanation, with the order and the length that the user has given it. */

import { type Chosen, MOST_CUT_SETS } from "../src/explanation/messages";
import type { Row, Table } from "../src/explanation/protocol";
import { button, element, keepingFocus, linked, type Send } from "./elements";

const FIRST_ROWS = 10;
const BY_NAME = -1;
const collator = new Intl.Collator(undefined, { numeric: true });

export class TableView {
  readonly section = element("section", "");
  private table?: Table;
  private chosen?: Chosen;
  private length = FIRST_ROWS;
  private order?: { column: number; isRising: boolean };

  constructor(private readonly send: Send) {
    this.section.addEventListener("keydown", (event) => this.keyPressed(event));
  }

  show(table: Table, chosen: Chosen | undefined): void {
    [this.table, this.chosen] = [table, chosen];
    // The server ranks importance by its second column, and the others by their first.
    this.order ??= { column: table.key === "importance" ? 1 : 0, isRising: false };
    this.section.id = table.key;
    const rows = this.sorted(table.rows).slice(0, this.length);
    const head = element("tr", "", this.header(table.nameTitle, "", BY_NAME));
    head.append(...table.columns.map(({ title, meaning }, column) => this.header(title, meaning, column)));
    const body = element("tbody", "", ...rows.flatMap((row, index) => this.lines(table, row, index)));
    const grid = element("table", "", element("thead", "", head), body);
    grid.setAttribute("aria-label", table.title);
    const hint = table.key === "cutSets" && rows.length > 0 ? "Choose one to see it in its fault tree." : "";
    this.section.replaceChildren(
      element("h2", "", table.title, element("span", "hint", hint)),
      ...(rows.length > 0 ? [grid, this.footer(table, rows.length)] : []),
      ...table.notes.map((note) => element("p", "note", note)),
    );
  }

  private redraw(): void {
    keepingFocus(() => this.show(this.table!, this.chosen));
  }

  private sorted(rows: Row[]): Row[] {
    const { column, isRising } = this.order!;
    const sign = isRising ? 1 : -1;
    if (column === BY_NAME) return rows.toSorted((a, b) => sign * collator.compare(nameOf(a), nameOf(b)));
    // What has no number was divided by 0, or is unknown: either must not get lost at the end.
    const size = (row: Row) => row.figures[column]?.number ?? Number.MAX_VALUE;
    return rows.toSorted((a, b) => sign * Math.sign(size(a) - size(b)));
  }

  private header(title: string, meaning: string, column: number): HTMLElement {
    const order = this.order!;
    const sort = button("sort", title, `${this.table!.key}/sort/${column}`, () => {
      this.order = { column, isRising: order.column === column ? !order.isRising : column === BY_NAME };
      this.redraw();
    });
    sort.title = meaning || `Sort by ${title}`;
    const cell = element("th", column === BY_NAME ? "" : "figure", sort);
    if (order.column === column) cell.setAttribute("aria-sort", order.isRising ? "ascending" : "descending");
    return cell;
  }

  private lines(table: Table, row: Row, index: number): HTMLElement[] {
    const { cutSet, result, share } = row;
    const key = `${table.key}/${cutSet ?? nameOf(row)}`;
    const names = row.names.map(({ words, label }, place) =>
      element(
        "div",
        "named",
        ...linked(words, `${key}/${place}`, this.send),
        " ",
        element("span", "label", label),
      ),
    );
    const figures = row.figures.map(({ text }) => element("td", "figure", text));
    const line = element("tr", "row", element("td", "", ...names), ...figures);
    line.dataset.key = key;
    line.tabIndex = index === 0 ? 0 : -1;
    if (table.key === "contributors" || table.key === "initiators") {
      const bar = element("div", "bar");
      bar.style.width = `${100 * Math.min(share ?? 0, 1)}%`;
      line.firstElementChild!.append(element("div", "track", bar));
    }
    if (result) {
      const explain = () => this.send({ type: "explain", result });
      line.append(element("td", "figure", button("action", "Explain", `${key}/explain`, explain)));
      line.addEventListener("click", explain);
    }
    const isChosen = cutSet !== undefined && cutSet === this.chosen?.cutSet;
    if (cutSet !== undefined) {
      line.setAttribute("aria-selected", String(isChosen));
      line.addEventListener("click", () =>
        this.send({ type: "choose", cutSet: isChosen ? undefined : cutSet }),
      );
    }
    line.classList.toggle("acts", result !== undefined || cutSet !== undefined);
    return isChosen ? [line, this.failure(this.chosen!, 1 + figures.length)] : [line];
  }

  private failure({ cutSet, failure, tree }: Chosen, width: number): HTMLElement {
    const cell = element("td", "");
    cell.colSpan = width;
    if (!failure) cell.append("Finding the gates that it fails…");
    else if (!failure.isFound)
      cell.append("Its path is not among the first 1,000 of a sequence, so it is not drawn.");
    else {
      if (failure.sequence.length > 0)
        cell.append("In ", ...linked(failure.sequence, "failure", this.send), " it");
      else cell.append("It");
      cell.append(failure.trees.length > 0 ? " fails:" : " fails no gate, so there is nothing to draw.");
    }
    for (const { name, label } of failure?.trees ?? []) {
      const draw = button("tree", name, `tree/${name}`, () =>
        this.send({ type: "choose", cutSet, tree: name }),
      );
      draw.title = "Draw this fault tree";
      draw.setAttribute("aria-pressed", String(name === tree));
      cell.append(element("div", "named", draw, " ", element("span", "label", label)));
    }
    return element("tr", "failure", cell);
  }

  private footer({ key, rows, hasMore }: Table, shown: number): HTMLElement {
    const footer = element("p", "more");
    const resize = (text: string, length: number) =>
      button("action", text, `${key}/${text}`, () => {
        if (length > rows.length && length > this.length && hasMore) this.send({ type: "more" });
        this.length = length;
        this.redraw();
      });
    const ranked = `${hasMore ? "the likeliest " : ""}${rows.length.toLocaleString("en")}`;
    if (shown < rows.length) footer.append(`${shown.toLocaleString("en")} of ${ranked}`);
    else if (hasMore) footer.append(`These are ${ranked}.`);
    if (shown < rows.length || (hasMore && shown === this.length && shown < MOST_CUT_SETS)) {
      footer.append(resize("Show more", 10 * this.length));
    }
    if (shown > FIRST_ROWS) footer.append(resize("Show fewer", FIRST_ROWS));
    return footer;
  }

  /** The arrows move between rows, and Enter or Space does what a click does. */
  private keyPressed(event: KeyboardEvent): void {
    const target = event.target as HTMLElement;
    const rows = [...this.section.querySelectorAll<HTMLElement>(".row")];
    const index = rows.indexOf(target.closest<HTMLElement>(".row")!);
    if (index < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const next = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: rows.length - 1 }[event.key];
    if (next !== undefined) rows[next]?.focus();
    else if (target === rows[index] && ["Enter", " "].includes(event.key)) {
      (target.classList.contains("acts") ? target : target.querySelector("button"))?.click();
    } else return;
    event.preventDefault();
  }
}

function nameOf({ names }: Row): string {
  return names.flatMap(({ words }) => words.map(({ text }) => text)).join(" ");
}
