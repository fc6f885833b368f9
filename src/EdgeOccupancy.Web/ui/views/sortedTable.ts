import { button, controls, el, fill, note, table, type Content } from "../dom";

export const FIRST_ROWS = 40;
const MORE_ROWS = 500;
const ALL_PRINTED_UP_TO = 300;

export interface Column<Row> {
  /** One that begins with ">" is of a column of numbers. */
  heading: string;
  key: (row: Row) => number | string | null | undefined;
  text: (row: Row) => Content;
}

/** A table that a click on a heading sorts, and that shows a long list in parts. */
export class SortedTable<Row> {
  readonly element = el("div");
  private rows: Row[] = [];
  private sortBy: number;
  private falling: boolean;
  private limit: number;

  /**
   * @param fallingBy The heading to sort by at first. With null, the first column rises.
   * @param rest Ends the sentence "These are 40 of 2,000".
   */
  constructor(
    private readonly columns: Column<Row>[],
    fallingBy: string | null,
    private readonly rest: string,
    firstRows = FIRST_ROWS,
  ) {
    this.falling = fallingBy !== null;
    this.sortBy = this.falling ? columns.findIndex((column) => column.heading === fallingBy) : 0;
    this.limit = firstRows;
    addEventListener("beforeprint", () => {
      if (this.rows.length <= ALL_PRINTED_UP_TO) this.limit = Math.max(this.limit, ALL_PRINTED_UP_TO);
      this.draw();
    });
  }

  show(rows: Row[]): void {
    this.rows = rows;
    this.draw();
  }

  private compare(a: Row, b: Row): number {
    const [first, second] = [a, b].map((row) => this.columns[this.sortBy]?.key(row));
    // What is unknown goes last, whichever way the rest runs.
    if (first == null || second == null) return Number(first == null) - Number(second == null);
    const rising =
      typeof first === "string" ? first.localeCompare(String(second), "en", { numeric: true }) : first - Number(second);
    return this.falling ? -rising : rising;
  }

  private sortOn(column: number, isNumeric: boolean): void {
    this.falling = column === this.sortBy ? !this.falling : column > 0 && isNumeric;
    this.sortBy = column;
    this.draw();
  }

  private draw(): void {
    const listed = this.rows.toSorted((a, b) => this.compare(a, b)).slice(0, this.limit);
    const grid = table(
      this.columns.map((column) => column.heading),
      listed.map((row) => this.columns.map((column) => column.text(row))),
    );
    grid.querySelectorAll("th").forEach((heading, column) => {
      const direction = this.falling ? "descending" : "ascending";
      heading.ariaSort = column === this.sortBy ? direction : null;
      const sorter = button(heading.textContent, () => this.sortOn(column, heading.className === "number"));
      fill(heading, sorter);
    });
    const more = () => {
      this.limit += MORE_ROWS;
      this.draw();
    };
    const isCut = listed.length < this.rows.length;
    const [part, total] = [listed, this.rows].map((rows) => rows.length.toLocaleString("en"));
    fill(
      this.element,
      grid,
      isCut && note(`These are ${part} of ${total} ${this.rest}`),
      isCut && controls(button("Show more", more)),
    );
  }
}
