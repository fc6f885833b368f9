import * as Plot from "@observablehq/plot";
import { figure, frequencyAxis, gaps, highest, lowest, INK, plot, stepLine } from "../charts";
import type { CodeColours } from "../data/codes";
import { placeOf } from "../data/places";
import { legend, markKey, note, swatch, type Content } from "../dom";
import { fixed, measuredKhz, measuredMhz, NOT_OBSERVED, pct } from "../format";
import type { Channel, Emitter } from "../model";
import type { State } from "../state";

const NARROWEST_PX = 2;
const RARE_PCT = 1;
const MOST_OUTLINED = 60;

const isRare = (each: Emitter): boolean => each.occupancyPct !== null && each.occupancyPct < RARE_PCT;

const describe = (each: Emitter): string =>
  [
    `${measuredMhz(each.frequencyHz)} MHz, ${measuredKhz(each.bandwidthHz)} kHz wide`,
    `${fixed(each.levelDb)} ${each.unit}, on ${pct(each.occupancyPct)} % of the time`,
    [each.kind, each.code, each.name, ...each.licence].filter(Boolean).join(", "),
  ]
    .filter(Boolean)
    .join("\n");

function draw(channels: Channel[], emitters: Emitter[], colours: CodeColours, width: number): Element {
  const frequenciesHz = channels.map((channel) => channel.frequencyHz);
  const widthsHz = channels.map((channel) => channel.bandwidthHz);
  const thresholdsDb = channels.map((channel) => (channel.share ? channel.thresholdDb : null));
  const levelsDb = [...emitters.map((each) => each.levelDb), ...thresholdsDb];
  const bottomDb = 5 * Math.floor(lowest(levelsDb) / 5 - 0.5);
  const topDb = 5 * Math.ceil(highest(levelsDb) / 5 + 0.2);
  const narrowest = (NARROWEST_PX * channels.length) / (width - 80);
  const at = (hz: number) => placeOf(hz, frequenciesHz, widthsHz);
  // The weaker are drawn over the stronger, so that two users of one frequency both show.
  const bars = emitters
    .toSorted((a, b) => b.levelDb - a.levelDb)
    .map((each) => ({
      emitter: each,
      middle: at(each.frequencyHz),
      left: Math.min(at(each.frequencyHz - each.bandwidthHz / 2), at(each.frequencyHz) - narrowest / 2),
      right: Math.max(at(each.frequencyHz + each.bandwidthHz / 2), at(each.frequencyHz) + narrowest / 2),
      levelDb: each.levelDb,
      colour: colours.of(each.code),
      opacity: isRare(each) ? 0.4 : 1,
    }));
  const title = (bar: { emitter: Emitter }) => describe(bar.emitter);
  const isRoomy = bars.length <= MOST_OUTLINED && width / channels.length > 4;
  return plot(width, {
    height: 240,
    x: frequencyAxis(frequenciesHz, width),
    y: { domain: [bottomDb, topDb], label: `Level (${emitters[0]?.unit})` },
    color: { type: "identity" },
    opacity: { type: "identity" },
    marks: [
      gaps(channels.map((channel) => channel.share?.pct ?? null)),
      Plot.rect(bars, {
        x1: "left",
        x2: "right",
        y1: bottomDb,
        y2: "levelDb",
        fill: "colour",
        fillOpacity: "opacity",
        stroke: isRoomy ? "white" : "none",
        className: "emitters",
      }),
      stepLine(thresholdsDb, INK, { strokeWidth: 1, strokeDasharray: "4 3" }),
      Plot.ruleY([bottomDb]),
      Plot.tip(bars, Plot.pointer({ x: "middle", y: "levelDb", title, lineWidth: 30 })),
    ],
  });
}

/** One for each unit, since levels in two cannot share an axis. */
export function emitterCharts(state: State, emitters: Emitter[], colours: CodeColours): Content[] {
  if (emitters.length === 0) return [note("None was found among the channels that are shown.")];
  const shown = state.shown.flatMap((index) => state.report.channels[index] ?? []);
  return [...new Set(emitters.map((each) => each.unit))].map((unit) => {
    const those = emitters.filter((each) => each.unit === unit);
    const channels = shown.filter((channel) => channel.unit === unit);
    const hasGaps = channels.some((channel) => !channel.share);
    return (
      channels.length > 0 &&
      figure(
        "Each emitter's occupied bandwidth and level",
        (width) => draw(channels, those, colours, width),
        legend(
          ...colours.swatches(those),
          markKey("- -", "a channel's threshold"),
          those.some(isRare) && `faint: on for under ${RARE_PCT} % of the time`,
          hasGaps && swatch("gap", NOT_OBSERVED),
        ),
      )
    );
  });
}
