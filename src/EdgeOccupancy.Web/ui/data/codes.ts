import { BLUE, SERIES } from "../charts";
import { swatch } from "../dom";
import type { Report } from "../model";

/** After Okabe and Ito's come two of Paul Tol's. More could not be told apart. */
const PALETTE = [...SERIES, "#882255", "#999933"];
const OTHER_CODES = "#332288";
const NO_CODE = "#56616d";

/** One colour for each access code, the same in every figure of a report. The busiest codes get their own. */
export class CodeColours {
  private readonly codes: string[];

  constructor({ emitters, log }: Report) {
    const busiestFirst = emitters.toSorted((a, b) => (b.occupancyPct ?? 0) - (a.occupancyPct ?? 0));
    const all = [...busiestFirst, ...(log?.entries ?? [])].map((each) => each.code);
    this.codes = [...new Set(all)].filter(Boolean);
  }

  of(code: string): string {
    if (code === "") return this.codes.length === 0 ? BLUE : NO_CODE;
    return PALETTE[this.codes.indexOf(code)] ?? OTHER_CODES;
  }

  /** For the codes that a figure shows. It is empty in a report with no codes. */
  swatches(shown: { code: string }[]): HTMLElement[] {
    const present = new Set(shown.map((each) => each.code));
    const coloured = this.codes.slice(0, PALETTE.length).filter((code) => present.has(code));
    const keys = coloured
      .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
      .map((code) => swatch(this.of(code), code));
    if (this.codes.slice(PALETTE.length).some((code) => present.has(code)))
      keys.push(swatch(OTHER_CODES, "other codes"));
    if (this.codes.length > 0 && present.has("")) keys.push(swatch(NO_CODE, "no code read"));
    return keys;
  }
}
