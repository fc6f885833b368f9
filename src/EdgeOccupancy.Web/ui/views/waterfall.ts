import * as Plot from "@observablehq/plot";
import { interpolateYlGnBu } from "d3-scale-chromatic";
import { frequencyAxis, GAP, plot } from "../charts";
import { HISTORY_S, type Levels } from "../data/liveLevels";
import { el } from "../dom";

export const LIVE_MARGINS = { marginLeft: 44, marginRight: 30 };

const RANGE_DB = 40;
const HEIGHT_PX = 2 * HISTORY_S;
const UNDER_THRESHOLD = [255, 255, 255];

/** The scale begins well into the greens, so that just over the threshold is unlike just under it. */
const colourAt = (overDb: number): string => interpolateYlGnBu(0.3 + (0.7 * overDb) / RANGE_DB);
const RGB = Array.from({ length: RANGE_DB + 1 }, (_, db) => (colourAt(db).match(/\d+/g) ?? []).map(Number));

/** Where several channels share a pixel the strongest shows. What was not observed stays clear. */
function paint(rows: (Levels | null)[], channels: number[], columns: number): string {
  const image = new ImageData(columns, HISTORY_S);
  rows.forEach((row, y) => {
    const oversDb = new Float32Array(columns).fill(-Infinity);
    channels.forEach((channel, place) => {
      const x = Math.floor((place * columns) / channels.length);
      const overDb = (row?.peak_db[channel] ?? NaN) - (row?.threshold_db[channel] ?? NaN);
      if (overDb > (oversDb[x] ?? 0)) oversDb[x] = overDb;
    });
    oversDb.forEach((overDb, x) => {
      if (!Number.isFinite(overDb)) return;
      const rgb = overDb > 0 ? RGB[Math.min(RANGE_DB, Math.round(overDb))] : UNDER_THRESHOLD;
      image.data.set([...(rgb ?? []), 255], 4 * (y * columns + x));
    });
  });
  const canvas = el("canvas", { width: columns, height: HISTORY_S });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas.toDataURL();
}

export function waterfall(
  rows: (Levels | null)[],
  channels: number[],
  frequenciesHz: number[],
  width: number,
): Element {
  const innerWidth = width - LIVE_MARGINS.marginLeft - LIVE_MARGINS.marginRight;
  return plot(width, {
    ...LIVE_MARGINS,
    marginTop: 6,
    height: 6 + HEIGHT_PX + 42,
    className: "waterfall",
    x: frequencyAxis(frequenciesHz, width),
    y: {
      domain: [HISTORY_S, 0],
      ticks: [0, 30, 60, 90],
      tickFormat: (ageS: number) => (ageS === 0 ? "now" : `${ageS} s`),
      grid: false,
      label: null,
    },
    marks: [
      Plot.frame({ fill: GAP }),
      Plot.image([0], {
        src: paint(rows, channels, Math.min(channels.length, innerWidth)),
        frameAnchor: "middle",
        width: innerWidth,
        height: HEIGHT_PX,
        preserveAspectRatio: "none",
        imageRendering: "pixelated",
      }),
      Plot.frame({ stroke: "#8a939d" }),
    ],
  });
}

export function waterfallRamp(): HTMLElement {
  const levelsDb = [0, 10, 20, 30, RANGE_DB];
  const ticks = levelsDb.map((db) => {
    const tick = el("span", {}, String(db));
    tick.style.left = `${(100 * db) / RANGE_DB}%`;
    return tick;
  });
  const ramp = el("div", { className: "ramp" }, ...ticks);
  ramp.style.backgroundImage = `linear-gradient(to right, ${levelsDb.map(colourAt).join()})`;
  ramp.style.width = "140px";
  return ramp;
}
