import { figure } from "../charts";
import type { CodeColours } from "../data/codes";
import { gapsOf, rowsOf, toleranceHz, type Row } from "../data/timelineRows";
import { button, controls, el, fill, labelled, legend, note, section, select, swatch, type Content } from "../dom";
import { count, duration, NOT_OBSERVED } from "../format";
import type { Log, Period } from "../model";
import type { State } from "../state";
import { COMPLAINED_OF, timelineChart } from "./timelineChart";

const FIRST_ROWS = 24;
const MORE_ROWS = 100;
const SHORTEST_VIEW_S = 2;
const ZOOM_STEP = 4;

/** Looks come further apart than this only in a sweep. */
const EXACT_S = 0.03;

const widened = ([fromS, toS]: Period, factor: number): Period => {
  const addedS = ((factor - 1) * (toS - fromS)) / 2;
  return [fromS - addedS, toS + addedS];
};

const moved = ([fromS, toS]: Period, share: number): Period => [
  fromS + share * (toS - fromS),
  toS + share * (toS - fromS),
];

function keptWithin([fromS, toS]: Period, [firstS, lastS]: Period): Period {
  const lengthS = Math.min(lastS - firstS, Math.max(SHORTEST_VIEW_S, toS - fromS));
  const startS = Math.max(firstS, Math.min(fromS, lastS - lengthS));
  return [startS, startS + lengthS];
}

/** Those of the complaint and its suspects come first, and then the busiest. */
function chosenRows(state: State, rows: Row[], most: number): Row[] {
  const { complaint, verdict } = state.report;
  const suspectsHz = verdict?.causes.flatMap((cause) => cause.frequenciesHz) ?? [];
  const wantedHz = complaint ? [state.channelAt(complaint.channel).frequencyHz, ...suspectsHz] : [];
  const isWanted = (row: Row) =>
    wantedHz.some((hz) => Math.abs(hz - row.frequencyHz) <= 3 * toleranceHz(row.entries[0]?.bandwidthHz ?? 0));
  return rows
    .toSorted((a, b) => Number(isWanted(b)) - Number(isWanted(a)) || b.onS - a.onS)
    .slice(0, most)
    .sort((a, b) => a.frequencyHz - b.frequencyHz);
}

function remarks(log: Log): Content[] {
  const exactness =
    log.resolutionS > EXACT_S
      ? `The log is coarse: a frequency was looked at every ${duration(log.resolutionS)}. ` +
        "Starts and ends are no more exact than that, and a shorter transmission may be missing."
      : `Starts and ends are exact to ${duration(log.resolutionS)}.`;
  const shortage =
    `Only ${log.entries.length.toLocaleString("en")} of ${count(log.total, "transmission")} fit in this report: ` +
    "those at the times complained of, and then the longest. So an empty place need not be idle. " +
    "Choose a shorter period, or export with --per transmission.";
  return [
    log.entries.length < log.total && el("p", { className: "changed" }, shortage),
    note(`${exactness} Where a bar is lower, it was on for only a part of the time that one pixel stands for.`),
  ];
}

function gapKeys(log: Log, rows: Row[], view: Period): Content[] {
  const gaps = rows.map((row) => gapsOf(log, row.frequencyHz, view));
  const partKey = swatch("gap", "partly observed, or the log was cut (log_cut)");
  partKey.firstElementChild?.classList.add("part");
  return [
    gaps.some((each) => each.none.length > 0) && swatch("gap", `${NOT_OBSERVED}, or no log kept`),
    gaps.some((each) => each.part.length > 0) && partKey,
  ];
}

function zoomControls(state: State, view: Period, whole: Period, zoom: (view: Period) => void): HTMLElement {
  const { periods, zone } = state;
  const step = (text: string, next: Period) => {
    const control = button(text, () => zoom(next));
    control.disabled = keptWithin(next, whole).every((utcS, end) => Math.abs(utcS - (view[end] ?? 0)) < 0.001);
    return control;
  };
  const times = ["Choose…", ...periods.map(([fromS]) => zone.dayTime(fromS))];
  const goTo = (index: number) => {
    const period = periods[index - 1];
    if (period) zoom(widened(period, 9));
  };
  const isShortest = view[1] - view[0] <= SHORTEST_VIEW_S;
  return controls(
    step("Zoom in", isShortest ? view : widened(view, 1 / ZOOM_STEP)),
    step("Zoom out", widened(view, ZOOM_STEP)),
    step("Earlier", moved(view, -0.5)),
    step("Later", moved(view, 0.5)),
    step("All the time", whole),
    periods.length > 0 && labelled("A time complained of", select(times, 0, goTo)),
  );
}

export function timeline(state: State, colours: CodeColours): Content {
  const { log, startS, endS } = state.report;
  if (!log) return null;
  const emittersHz = state.report.emitters.map((each) => each.frequencyHz);
  const allRows = rowsOf(log.entries, emittersHz);
  const whole: Period = [startS, endS];
  const body = el("div");
  let view = whole;
  let mostRows = FIRST_ROWS;
  const zoom = (next: Period) => {
    view = keptWithin(next, whole);
    draw();
  };
  const showMore = () => {
    mostRows += MORE_ROWS;
    draw();
  };
  const draw = () => {
    const inRange = allRows.filter(state.shownFilter());
    const rows = chosenRows(state, inRange, mostRows);
    if (rows.length === 0) {
      fill(body, note("None was logged on the channels that are shown."));
      return;
    }
    const inView = rows
      .flatMap((row) => row.entries)
      .filter((each) => each.startS <= view[1] && each.startS + each.durationS >= view[0]);
    const readout = el("p", { className: "note unprinted" }, "Point at a bar for its details. Drag sideways to zoom.");
    const say = (text: string) => fill(readout, text);
    const scene = { log, rows, view, complaints: state.periods, zone: state.zone, colours, zoom, say };
    const complaintKey = state.periods.length > 0 && swatch(COMPLAINED_OF, "times complained of");
    const isCut = rows.length < inRange.length;
    fill(
      body,
      zoomControls(state, view, whole, zoom),
      figure(
        `${count(inView.length, "transmission")} in ${duration(view[1] - view[0])}, by frequency`,
        (width) => timelineChart(scene, width),
        legend(...colours.swatches(inView), complaintKey, ...gapKeys(log, rows, view)),
        readout,
      ),
      ...remarks(log),
      isCut &&
        note(`These are ${rows.length} of ${inRange.length} frequencies: the busiest, and any of the complaint.`),
      isCut && controls(button("Show more", showMore)),
    );
  };
  state.on(["range", "complaint"], draw);
  return section("transmissions", "Transmissions", body);
}
