import * as Plot from "@observablehq/plot";
import { BLUE, figure, gaps, highest, percentAxis, plot, seriesColor, stepLine, tips } from "../charts";
import { rowsAt } from "../data/figures";
import { meanLevelDb } from "../data/levels";
import { el, legend, note, section, swatch, type Content } from "../dom";
import { channelName, interval, NOT_OBSERVED, pct } from "../format";
import type { Share } from "../model";
import type { State } from "../state";

const MOST_SERIES = 6,
  WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

export function bars(caption: string, shares: (Share | null)[], names: string[], label: string): HTMLElement {
  const values = shares.map((share) => share?.pct ?? null),
    places = [...values.keys()];
  return figure(
    caption,
    (width) => {
      const every = Math.ceil((shares.length * 9 * (highest(names.map((name) => name.length)) + 1.5)) / (width - 80));
      return plot(width, {
        height: 180,
        x: {
          domain: [0, shares.length],
          ticks: places.filter((at) => at % every === 0).map((at) => at + 0.5),
          tickFormat: (at: number) => names[Math.floor(at)] ?? "",
          label,
        },
        y: percentAxis(highest(shares.map((share) => share?.highPct))),
        marks: [
          gaps(values),
          Plot.rect(places, {
            x1: (at: number) => at + 0.12,
            x2: (at: number) => at + 0.88,
            y1: 0,
            y2: (at: number) => values[at],
            fill: BLUE,
          }),
          Plot.ruleX(places, {
            x: (at: number) => at + 0.5,
            y1: (at: number) => shares[at]?.lowPct,
            y2: (at: number) => shares[at]?.highPct,
          }),
          Plot.ruleY([0]),
          tips(
            shares.length,
            (at) =>
              `${names[at]}: ${values[at] === null ? NOT_OBSERVED : `${pct(values[at])} % (${interval(shares[at] ?? null)})`}`,
          ),
        ],
      });
    },
    values.includes(null) && legend(swatch("gap", NOT_OBSERVED)),
  );
}

export function patterns({ report }: State): Content {
  const bands = report.bands.filter((band) => !band.beacon && band.byHour.filter(Boolean).length > 1),
    hours = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));
  return (
    bands.length > 0 &&
    section(
      "patterns",
      "By hour and weekday",
      ...bands
        .slice(0, MOST_SERIES)
        .map((band) =>
          el(
            "div",
            { className: "pair wide-left" },
            bars(`${band.name}, by hour of the day`, band.byHour, hours, `Hour (${report.zone})`),
            bars("By day of the week", band.byWeekday, WEEKDAYS, "Day"),
          ),
        ),
    )
  );
}

/** SM.1793 2.8.4. */
export function propagation(state: State): Content {
  const { report, zone } = state;
  const lines = (caption: string, stepS: number, series: { name: string; values: (number | null)[] }[]) => {
    const startsS = rowsAt(report, stepS),
      all = series.flatMap((each) => each.values);
    const anySeen = startsS.map((_, row) => (series.some((each) => each.values[row] != null) ? 1 : null));
    return (
      anySeen.includes(1) &&
      figure(
        caption,
        (width) =>
          plot(width, {
            height: 180,
            x: zone.axis(startsS, stepS, width / 80),
            // A fixed least span keeps a steady level from looking wild.
            y: {
              domain: [-highest(all.map((db) => (db === null ? null : -db))) - 3, highest(all) + 3],
              nice: true,
              label: `Level (${state.channel.unit})`,
            },
            marks: [gaps(anySeen), ...series.map((each, index) => stepLine(each.values, seriesColor(index)))],
          }),
        legend(
          ...series.map((each, index) => swatch(seriesColor(index), each.name)),
          anySeen.includes(null) && swatch("gap", NOT_OBSERVED),
        ),
      )
    );
  };
  const beacons = report.channels.filter((channel) => report.bands[channel.band]?.beacon).slice(0, MOST_SERIES),
    beaconStepS = beacons[0]?.histogramStepS ?? report.map.stepS;
  const noise = lines(
    "Noise floor, in one channel's bandwidth",
    report.map.stepS,
    report.bands.slice(0, MOST_SERIES).map((band) => ({ name: band.name, values: band.noiseDb })),
  );
  const levels = lines(
    "Mean level of the reference beacons",
    beaconStepS,
    beacons.map((channel) => {
      const means = new Map(state.steps(channel).map((step) => [step.startS, meanLevelDb(step)]));
      return {
        name: channelName(channel),
        values: rowsAt(report, beaconStepS).map((startS) => means.get(startS) ?? null),
      };
    }),
  );
  return (
    report.map.startsS.length > 1 &&
    section(
      "propagation",
      "Noise and propagation",
      el("div", { className: noise && levels ? "pair" : "" }, noise, levels),
      !levels && note("No channel is marked as a reference beacon, so a change in propagation would not show."),
    )
  );
}
