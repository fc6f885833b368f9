import * as Plot from "@observablehq/plot";
import { BLUE, figure, gaps, highest, lowest, percentAxis, plot, seriesColor, stepLine, tips } from "../charts";
import { rowsAt } from "../data/figures";
import { meanLevelDb } from "../data/levels";
import { el, legend, note, section, swatch, type Content } from "../dom";
import { channelName, NOT_OBSERVED, shareText } from "../format";
import type { Share } from "../model";
import type { State } from "../state";

const MOST_SERIES = 6;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

export function bars(caption: string, shares: (Share | null)[], names: string[], label: string): HTMLElement {
  const values = shares.map((share) => share?.pct ?? null);
  const places = [...values.keys()];
  return figure(
    caption,
    (width) => {
      const longestName = highest(names.map((name) => name.length));
      const allLabelsPx = shares.length * 9 * (longestName + 1.5);
      const every = Math.ceil(allLabelsPx / (width - 80));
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
          tips(shares.length, (at) => `${names[at]}: ${shareText(shares[at])}`),
        ],
      });
    },
    values.includes(null) && legend(swatch("gap", NOT_OBSERVED)),
  );
}

export function patterns({ report }: State): Content {
  const bands = report.bands.filter((band) => !band.beacon && band.byHour.filter(Boolean).length > 1);
  const hours = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));
  if (bands.length === 0) return null;
  const pairs = bands.slice(0, MOST_SERIES).map((band) => {
    const byHour = bars(`${band.name}, by hour of the day`, band.byHour, hours, `Hour (${report.zone})`);
    const byWeekday = bars("By day of the week", band.byWeekday, WEEKDAYS, "Day");
    return el("div", { className: "pair wide-left" }, byHour, byWeekday);
  });
  return section("patterns", "By hour and weekday", ...pairs);
}

interface Series {
  name: string;
  values: (number | null)[];
}

function levelLines(state: State, caption: string, stepS: number, series: Series[]): HTMLElement | null {
  const startsS = rowsAt(state.report, stepS);
  const allDb = series.flatMap((each) => each.values);
  const anySeen = startsS.map((_, row) => (series.some((each) => each.values[row] != null) ? 1 : null));
  if (!anySeen.includes(1)) return null;
  // A fixed least span keeps a steady level from looking wild.
  const domain = [lowest(allDb) - 3, highest(allDb) + 3];
  const draw = (width: number) =>
    plot(width, {
      height: 180,
      x: state.zone.axis(startsS, stepS, width / 80),
      y: { domain, nice: true, label: `Level (${state.channel.unit})` },
      marks: [gaps(anySeen), ...series.map((each, index) => stepLine(each.values, seriesColor(index)))],
    });
  const swatches = series.map((each, index) => swatch(seriesColor(index), each.name));
  return figure(caption, draw, legend(...swatches, anySeen.includes(null) && swatch("gap", NOT_OBSERVED)));
}

/** SM.1793 2.8.4. */
export function propagation(state: State): Content {
  const { report } = state;
  const beacons = report.channels.filter((channel) => report.bands[channel.band]?.beacon).slice(0, MOST_SERIES);
  const beaconStepS = beacons[0]?.histogramStepS ?? report.map.stepS;
  const noise = levelLines(
    state,
    "Noise floor, in one channel's bandwidth",
    report.map.stepS,
    report.bands.slice(0, MOST_SERIES).map((band) => ({ name: band.name, values: band.noiseDb })),
  );
  const levels = levelLines(
    state,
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
