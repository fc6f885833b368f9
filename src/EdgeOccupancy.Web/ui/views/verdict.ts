import { controls, el, note, table, type Content } from "../dom";
import { mhz, pct } from "../format";
import type { Cause, Period } from "../model";
import type { State } from "../state";

/** The address at which a node or a hub makes this report. Null for a file. */
export type ReportUrl = () => string | null;

const PIPS = { strong: "●●●", moderate: "●●○", weak: "●○○" };

const isoOf = (utcS: number): string => new Date(1000 * utcS).toISOString().replace(".000", "");

const periodText = ([fromS, toS]: Period): string => `${isoOf(fromS)}/${isoOf(toS)}`;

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
  const channel = `${mhz(state.channel.frequencyHz)}M`;
  const periods = state.periods.map(periodText);
  if (reportUrl === null) {
    const options = [`--channel ${channel}`, ...periods.map((period) => `--complaint ${period}`)];
    return note("To find the cause, make the report again with ", el("code", {}, options.join(" ")));
  }
  const url = new URL(reportUrl);
  url.searchParams.set("channel", channel);
  url.searchParams.set("complaint", periods.join());
  url.hash = "complaint";
  return controls(el("a", { href: url.href }, "Find the cause at these times"));
}

/** The report's verdict, for as long as the reader keeps to the channel and the times that it was made for. */
export function verdict(state: State, reportUrl: string | null): Content[] {
  const { complaint, verdict } = state.report;
  const isAsMade = complaint?.channel === state.selected && complaint.periodsS.join() === state.periods.join();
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
  ];
}
