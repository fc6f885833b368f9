import { el, labelled } from "../dom";
import { choose, chosen } from "./address";

/** A field that narrows a list, and keeps its text in the address. */
export class Find {
  private readonly input = el("input", {
    type: "search",
    oninput: () => choose({ find: this.input.value || null }, "find"),
  });

  readonly element = labelled("Find", this.input);

  constructor(hint: string) {
    this.input.placeholder = hint;
  }

  narrow<Row>(rows: Row[], textsOf: (row: Row) => (string | null)[]): Row[] {
    const typed = chosen("find") ?? "";
    if (this.input.value !== typed) this.input.value = typed;
    const wanted = typed.trim().toLowerCase();
    return rows.filter((row) => textsOf(row).some((text) => text?.toLowerCase().includes(wanted)));
  }
}
