import { recalled, remember } from "../data/memory";
import { liesOutside } from "../data/reportUrl";
import { button, controls, el, fill, labelled, linkButton, timeInput, type Content } from "../dom";
import { count } from "../format";
import type { Period } from "../model";
import type { State } from "../state";
import type { ReportSource } from "./verdict";

function form(state: State, source: ReportSource): HTMLElement {
  const { report, zone } = state;
  const typedAs = (utcS: number) => zone.iso(utcS).slice(0, 16);
  const usual = [typedAs(report.startS), typedAs(Math.min(report.endS, report.startS + 3600))];
  const [fromText, toText] = recalled().typedTimes ?? usual;
  const oninput = () => remember({ typedTimes: [from.value, to.value] });
  const from = timeInput({ id: "complaint-from", value: fromText, oninput });
  const to = timeInput({ id: "complaint-to", value: toText, oninput });
  const problem = el("span", { className: "missing", role: "status" });
  const problemWith = (period: Period) => {
    if (!from.validity.valid || !to.validity.valid) return "That is not a possible time. Check the date and the year.";
    if (!(period[0] < period[1])) return "Give two times, the earlier first.";
    return state.periods.some((other) => other.join() === period.join()) ? "That time is in the list already." : "";
  };
  const add = () => {
    const period: Period = [zone.parse(from.value), zone.parse(to.value)];
    problem.textContent = problemWith(period);
    if (problem.textContent) return;
    state.complainOf([...state.periods, period]);
    if (liesOutside(report, period)) source.widen?.();
  };
  return controls(
    labelled("From", from),
    labelled("To", to),
    button("Add this time", add),
    button("Clear", () => state.complainOf([])),
    problem,
  );
}

function listed(state: State, period: Period): HTMLElement {
  const text = state.zone.period(period);
  const remove = linkButton("Remove", () => state.complainOf(state.periods.filter((other) => other !== period)));
  remove.ariaLabel = `Remove ${text}`;
  remove.classList.add("unprinted");
  return el("li", {}, text, " ", remove);
}

function outsideWarning(state: State, source: ReportSource): Content {
  const outside = state.periods.filter((period) => liesOutside(state.report, period));
  const text = `The period of this report leaves out ${count(outside.length, "time")} complained of, wholly or in part. `;
  const remedy = source.widen ? linkButton("Show a longer period", source.widen) : "Choose a longer period.";
  return outside.length > 0 && el("p", { className: "changed" }, text, remedy);
}

/** The times complained of, and the fields that add one. */
export function complaintTimes(state: State, source: ReportSource): HTMLElement {
  const list = el("div");
  state.on(["complaint"], () => {
    const items = state.periods.map((period) => listed(state, period));
    fill(list, items.length > 0 && el("ul", { id: "complaint-times" }, ...items), outsideWarning(state, source));
  });
  return el("div", {}, form(state, source), list);
}
