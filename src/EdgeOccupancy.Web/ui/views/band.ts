import * as Plot from "@observablehq/plot";
import { BLUE, figure, frequencyAxis, gaps, highest, percentAxis, plot, stepArea, tips } from "../charts";
import { button, controls, el, fill, note, section } from "../dom";
import { channelName, duration, fixed, NOT_OBSERVED, pct, shareText } from "../format";
import type { State } from "../state";
import { colourMap } from "./colourMap";

/** Figure 3 of SM.1793. */
function byChannel(state: State): HTMLElement {
  const channels = state.shown.map((index) => state.channelAt(index));
  const values = channels.map((channel) => channel.share?.pct ?? null);
  const few = channels.length <= 100;
  const places = [...channels.keys()].filter((at) => values[at] !== null);
  const frequenciesHz = channels.map((channel) => channel.frequencyHz);
  const highestPct = highest(few ? channels.map((channel) => channel.share?.highPct) : values);
  const bars = () =>
    Plot.rect(places, {
      x1: (at: number) => at + 0.12,
      x2: (at: number) => at + 0.88,
      y1: 0,
      y2: (at: number) => values[at],
      fill: BLUE,
    });
  const intervals = () =>
    Plot.ruleX(places, {
      x: (at: number) => at + 0.5,
      y1: (at: number) => channels[at]?.share?.lowPct,
      y2: (at: number) => channels[at]?.share?.highPct,
      strokeWidth: 1.5,
    });
  const busyPlaces = places.filter((at) => values[at]);
  const lines = (width: number) =>
    Plot.ruleX(busyPlaces, {
      x: (at: number) => at + 0.5,
      y1: 0,
      y2: (at: number) => values[at],
      stroke: BLUE,
      strokeWidth: Math.max(1, (width - 80) / channels.length),
    });
  const tip = (at: number) => {
    const name = channelName(state.channelAt(state.shown[at] ?? 0));
    return `${name}\n${shareText(channels[at]?.share)}`;
  };
  return figure(`Occupancy of each channel over the whole period${few ? ", with its 95 % interval" : ""}`, (width) => {
    const occupancy = few ? [bars(), intervals()] : [lines(width)];
    const chart = plot(width, {
      x: frequencyAxis(frequenciesHz, width),
      y: percentAxis(highestPct),
      marks: [gaps(values), ...occupancy, Plot.ruleY([0]), tips(channels.length, tip)],
    }) as Element & { value?: number | null };
    chart.addEventListener("click", () => {
      if (chart.value != null) state.select(state.shown[chart.value] ?? 0);
    });
    return chart;
  });
}

function overTime(state: State): HTMLElement {
  const { figures, zone, report } = state;
  const rows = figures.startsS.length;
  const traffic = state.shown.filter((index) => !report.bands[state.channelAt(index).band]?.beacon);
  const busy = new Float64Array(rows);
  const covered = new Float64Array(rows);
  for (const index of traffic.length > 0 ? traffic : state.shown) {
    for (let row = 0; row < rows; row++) {
      const cell = index * rows + row;
      busy[row] = (busy[row] ?? 0) + (figures.coveredS[cell] ?? 0) * (figures.pct[cell] ?? 0);
      covered[row] = (covered[row] ?? 0) + (figures.coveredS[cell] ?? 0);
    }
  }
  const values = [...covered].map((weightS, row) => (weightS > 0 ? (busy[row] ?? 0) / weightS : null));
  const leavesBeaconsOut = traffic.length > 0 && traffic.length < state.shown.length;
  const tip = (row: number) => {
    const occupancy = values[row] === null ? NOT_OBSERVED : `${pct(values[row])} %`;
    return `${zone.dayTime(figures.startsS[row] ?? 0)}\n${occupancy}`;
  };
  return figure(`Occupancy of these channels together${leavesBeaconsOut ? ", beacons left out" : ""}`, (width) =>
    plot(width, {
      height: 180,
      x: zone.axis(figures.startsS, figures.stepS, width / 80),
      y: percentAxis(highest(values)),
      marks: [gaps(values), stepArea(values, BLUE), Plot.ruleY([0]), tips(rows, tip)],
    }),
  );
}

export function band(state: State): HTMLElement {
  const body = el("div");
  const { report } = state;
  state.on(["threshold", "range"], () => {
    const { thresholdDb, stepS } = state.figures;
    fill(
      body,
      thresholdDb !== null &&
        el(
          "p",
          { className: "changed" },
          "The band, channel and complaint figures and the channel table are redrawn at a threshold of " +
            `${fixed(thresholdDb, 0)} ${state.channel.unit}. All else keeps the recorded threshold.`,
        ),
      state.shown.length < report.channels.length &&
        controls(button("Show all channels", () => state.show([...report.channels.keys()]))),
      colourMap(state),
      stepS > report.storedStepS &&
        note(
          `The records have a step of ${duration(report.storedStepS)}. ` +
            `To keep this file small, or as asked, they are shown at ${duration(stepS)}; ` +
            "a shorter period shows more detail.",
        ),
      byChannel(state),
      state.figures.startsS.length > 1 && overTime(state),
    );
  });
  return section("band", "The band", body);
}
