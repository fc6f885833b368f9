import { causeOptions, liesOutside, withOptions } from "../data/reportUrl";
import { controls, el, note, table, type Content } from "../dom";
import { pct } from "../format";
import type { Cause } from "../model";
import type { State } from "../state";

/** Where a report came from. */
export interface ReportSource {
  /** The address at which a node or a hub makes it. Null for a file. */
  url: string | null;
  /** Loads it again, for a period that holds the times complained of. */
  widen?: () => void;
}

const PIPS = { strong: "●●●", moderate: "●●○", weak: "●○○" };

function odds(chance: number): string {
  if (chance < 1e-6) return "under 1 in a million";
  return `1 in ${Number((1 / chance).toPrecision(2)).toLocaleString("en")}`;
}

function causeRow(cause: Cause, place: number): Content[] {
  return [
    String(place + 1),
    el("span", {}, el("span", { className: "pips", ariaHidden: "true" }, PIPS[cause.strength]), ` ${cause.strength}`),
    cause.name.charAt(0).toUpperCase() + cause.name.slice(1),
    pct(cause.thenPct),
    pct(cause.otherwisePct),
    odds(cause.chance),
  ];
}

/** The search for a cause needs the records, which the page does not have. */
function howToAsk(state: State, reportUrl: string | null): Content {
  const options = causeOptions(state);
  if (reportUrl === null) {
    const words = Object.entries(options).flatMap(([name, values]) =>
      values.split(",").map((value) => `--${name} ${value}`),
    );
    return note("To find the cause, make the report again with ", el("code", {}, words.join(" ")));
  }
  const url = withOptions(reportUrl, options);
  url.hash = "complaint";
  return controls(el("a", { href: url.href }, "Find the cause at these times"));
}

/** The report's verdict, for as long as the reader keeps to the channel and the times that it was made for. */
export function verdict(state: State, reportUrl: string | null): Content[] {
  const { complaint, verdict } = state.report;
  const isAsMade = complaint?.channel === state.selected && complaint.periodsS.join() === state.periods.join();
  const lacksRecords = state.periods.some((period) => liesOutside(state.report, period));
  if (!verdict || !isAsMade) return [howToAsk(state, reportUrl)];
  const headings = [">#", "Evidence", "Cause", ">On then %", ">On otherwise %", ">By chance"];
  const method =
    `${verdict.tried} "By chance" is how often any of them would fit as well if none were the cause. ` +
    "A fit in time is no proof: confirm it on site.";
  const hasCauses = verdict.causes.length > 0;
  return [
    el(
      "div",
      { id: "causes" },
      el("p", { className: "verdict" }, verdict.answer),
      hasCauses && table(headings, verdict.causes.map(causeRow)),
      hasCauses && note(method),
    ),
    lacksRecords && howToAsk(state, reportUrl),
  ];
}
