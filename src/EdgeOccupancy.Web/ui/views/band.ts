import * as Plot from "@observablehq/plot";
import {
  BLUE,
  figure,
  frequencyAxis,
  gaps,
  highest,
  percentAxis,
  plot,
  RED,
  stepArea,
  tips,
  veilKey,
  veils,
} from "../charts";
import { causes, hasGhost, spillPct } from "../data/causes";
import { button, controls, el, fill, legend, note, section, swatch } from "../dom";
import { channelName, duration, fixed, NOT_OBSERVED, pct, shareText } from "../format";
import type { State } from "../state";
import { colourMap } from "./colourMap";

const SPILL = "#e69f00";

/** Figure 3 of SM.1793. */
function byChannel(state: State): HTMLElement {
  const channels = state.shown.map((index) => state.channelAt(index));
  const values = channels.map((channel) => channel.share?.pct ?? null);
  const few = channels.length <= 100;
  const places = [...channels.keys()].filter((at) => values[at] !== null);
  const frequenciesHz = channels.map((channel) => channel.frequencyHz);
  const highestPct = highest(few ? channels.map((channel) => channel.share?.highPct) : values);
  const ownValues = channels.map((channel, at) => (values[at] ?? 0) - spillPct(channel));
  const ghostPlaces = [...channels.entries()].filter(([, channel]) => hasGhost(channel)).map(([at]) => at);
  const bars = (heights: (number | null)[], color: string) =>
    Plot.rect(places, {
      x1: (at: number) => at + 0.12,
      x2: (at: number) => at + 0.88,
      y1: 0,
      y2: (at: number) => heights[at],
      fill: color,
    });
  const intervals = () =>
    Plot.ruleX(places, {
      x: (at: number) => at + 0.5,
      y1: (at: number) => channels[at]?.share?.lowPct,
      y2: (at: number) => channels[at]?.share?.highPct,
      strokeWidth: 1.5,
    });
  const busyPlaces = places.filter((at) => values[at]);
  const lines = (width: number, heights: (number | null)[], color: string) =>
    Plot.ruleX(busyPlaces, {
      x: (at: number) => at + 0.5,
      y1: 0,
      y2: (at: number) => heights[at],
      stroke: color,
      strokeWidth: Math.max(1, (width - 80) / channels.length),
    });
  const ghosts = () =>
    Plot.dot(ghostPlaces, { x: (at: number) => at + 0.5, y: 0, symbol: "times", r: few ? 5 : 2.5, stroke: RED });
  const tip = (at: number) => {
    const channel = state.channelAt(state.shown[at] ?? 0);
    const own = channel.ownPct === null ? "" : `${pct(channel.ownPct)} % its own`;
    return [channelName(channel), shareText(channel.share), own, causes(channel)].filter(Boolean).join("\n");
  };
  const draw = (width: number) => {
    // Own use is drawn over the whole, so that what still shows of the whole is the spill.
    const occupancy = few
      ? [bars(values, SPILL), bars(ownValues, BLUE), intervals()]
      : [lines(width, values, SPILL), lines(width, ownValues, BLUE)];
    const chart = plot(width, {
      x: frequencyAxis(frequenciesHz, width),
      y: percentAxis(highestPct),
      marks: [gaps(values), ...occupancy, Plot.ruleY([0]), ghosts(), tips(channels.length, tip)],
    }) as Element & { value?: number | null };
    chart.addEventListener("click", () => {
      if (chart.value != null) state.select(state.shown[chart.value] ?? 0);
    });
    return chart;
  };
  const hasSpill = channels.some((channel) => spillPct(channel) > 0);
  const ghostKey = el(
    "span",
    { className: "swatch" },
    el("b", { className: "ghost" }, "×"),
    "the receiver made a signal here",
  );
  return figure(
    `Occupancy of each channel over the whole period${few ? ", with its 95 % interval" : ""}`,
    draw,
    legend(
      hasSpill && swatch(BLUE, "own use"),
      hasSpill && swatch(SPILL, "spill from a neighbour"),
      ghostPlaces.length > 0 && ghostKey,
    ),
  );
}

function overTime(state: State): HTMLElement {
  const { figures, zone, report } = state;
  const rows = figures.startsS.length;
  const traffic = state.shown.filter((index) => !report.bands[state.channelAt(index).band]?.beacon);
  const busy = new Float64Array(rows);
  const covered = new Float64Array(rows);
  const coveredShares = new Array<number>(rows).fill(0);
  for (const index of traffic.length > 0 ? traffic : state.shown) {
    for (let row = 0; row < rows; row++) {
      const cell = index * rows + row;
      busy[row] = (busy[row] ?? 0) + (figures.coveredS[cell] ?? 0) * (figures.pct[cell] ?? 0);
      covered[row] = (covered[row] ?? 0) + (figures.coveredS[cell] ?? 0);
      // By the best covered channel, since a change of plan leaves whole channels out.
      coveredShares[row] = Math.max(coveredShares[row] ?? 0, (figures.coveredS[cell] ?? 0) / figures.stepS);
    }
  }
  const values = [...covered].map((weightS, row) => (weightS > 0 ? (busy[row] ?? 0) / weightS : null));
  const leavesBeaconsOut = traffic.length > 0 && traffic.length < state.shown.length;
  const tip = (row: number) => {
    const occupancy = values[row] === null ? NOT_OBSERVED : `${pct(values[row])} %`;
    return `${zone.dayTime(figures.startsS[row] ?? 0)}\n${occupancy}`;
  };
  return figure(
    `Occupancy of these channels together${leavesBeaconsOut ? ", beacons left out" : ""}`,
    (width) =>
      plot(width, {
        height: 180,
        x: zone.axis(figures.startsS, figures.stepS, width / 80),
        y: percentAxis(highest(values)),
        marks: [gaps(values), stepArea(values, BLUE), veils(coveredShares), Plot.ruleY([0]), tips(rows, tip)],
      }),
    legend(values.includes(null) && swatch("gap", NOT_OBSERVED), veilKey(coveredShares)),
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
