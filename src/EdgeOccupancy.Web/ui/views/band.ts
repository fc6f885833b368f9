import * as Plot from "@observablehq/plot";
import { BLUE, figure, frequencyAxis, gaps, highest, percentAxis, plot, stepArea, tips } from "../charts";
import { button, controls, el, fill, note, section } from "../dom";
import { channelName, duration, fixed, interval, NOT_OBSERVED, pct } from "../format";
import type { State } from "../state";
import { colourMap } from "./colourMap";

/** Figure 3 of SM.1793. */
function byChannel(state: State): HTMLElement {
  const channels = state.shown.map((index) => state.channelAt(index)),
    values = channels.map((channel) => channel.share?.pct ?? null),
    few = channels.length <= 100;
  const places = [...channels.keys()].filter((at) => values[at] !== null);
  return figure(`Occupancy of each channel over the whole period${few ? ", with its 95 % interval" : ""}`, (width) => {
    const chart = plot(width, {
      x: frequencyAxis(
        channels.map((channel) => channel.frequencyHz),
        width,
      ),
      y: percentAxis(highest(few ? channels.map((channel) => channel.share?.highPct) : values)),
      marks: [
        gaps(values),
        few
          ? Plot.rect(places, {
              x1: (at: number) => at + 0.12,
              x2: (at: number) => at + 0.88,
              y1: 0,
              y2: (at: number) => values[at],
              fill: BLUE,
            })
          : Plot.ruleX(
              places.filter((at) => values[at]),
              {
                x: (at: number) => at + 0.5,
                y1: 0,
                y2: (at: number) => values[at],
                stroke: BLUE,
                strokeWidth: Math.max(1, (width - 80) / channels.length),
              },
            ),
        few
          ? Plot.ruleX(places, {
              x: (at: number) => at + 0.5,
              y1: (at: number) => channels[at]?.share?.lowPct,
              y2: (at: number) => channels[at]?.share?.highPct,
              strokeWidth: 1.5,
            })
          : null,
        Plot.ruleY([0]),
        tips(
          channels.length,
          (at) =>
            `${channelName(state.channelAt(state.shown[at] ?? 0))}\n${values[at] === null ? NOT_OBSERVED : `${pct(values[at])} % (${interval(channels[at]?.share ?? null)})`}`,
        ),
      ],
    }) as Element & { value?: number | null };
    chart.addEventListener("click", () => chart.value == null || state.select(state.shown[chart.value] ?? 0));
    return chart;
  });
}

function overTime(state: State): HTMLElement {
  const { figures, zone, report } = state,
    rows = figures.startsS.length;
  const traffic = state.shown.filter((index) => !report.bands[state.channelAt(index).band]?.beacon);
  const busy = new Float64Array(rows),
    covered = new Float64Array(rows);
  for (const index of traffic.length > 0 ? traffic : state.shown) {
    for (let row = 0, cell = index * rows; row < rows; row++, cell++) {
      busy[row] = (busy[row] ?? 0) + (figures.coveredS[cell] ?? 0) * (figures.pct[cell] ?? 0);
      covered[row] = (covered[row] ?? 0) + (figures.coveredS[cell] ?? 0);
    }
  }
  const values = [...covered].map((weightS, row) => (weightS > 0 ? (busy[row] ?? 0) / weightS : null));
  return figure(
    `Occupancy of these channels together${traffic.length > 0 && traffic.length < state.shown.length ? ", beacons left out" : ""}`,
    (width) =>
      plot(width, {
        height: 180,
        x: zone.axis(figures.startsS, figures.stepS, width / 80),
        y: percentAxis(highest(values)),
        marks: [
          gaps(values),
          stepArea(values, BLUE),
          Plot.ruleY([0]),
          tips(
            rows,
            (row) =>
              `${zone.dayTime(figures.startsS[row] ?? 0)}\n${values[row] === null ? NOT_OBSERVED : `${pct(values[row])} %`}`,
          ),
        ],
      }),
  );
}

export function band(state: State): HTMLElement {
  const body = el("div"),
    { report } = state;
  state.on(["threshold", "range"], () => {
    const { thresholdDb, stepS } = state.figures;
    fill(
      body,
      thresholdDb !== null &&
        el(
          "p",
          { className: "changed" },
          `The band, channel and complaint figures and the channel table are redrawn at a threshold of ${fixed(thresholdDb, 0)} ${state.channel.unit}. All else keeps the recorded threshold.`,
        ),
      state.shown.length < report.channels.length &&
        controls(button("Show all channels", () => state.show([...report.channels.keys()]))),
      colourMap(state),
      stepS > report.storedStepS &&
        note(
          `The records have a step of ${duration(report.storedStepS)}. To keep this file small, or as asked, they are shown at ${duration(stepS)}; a shorter period shows more detail.`,
        ),
      byChannel(state),
      state.figures.startsS.length > 1 && overTime(state),
    );
  });
  return section("band", "The band", body);
}
