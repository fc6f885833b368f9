import * as Plot from "@observablehq/plot";
import { interpolateYlGnBu } from "d3-scale-chromatic";
import { figure, frequencyAxis, GAP, plot } from "../charts";
import { el, legend, swatch } from "../dom";
import { channelName, duration, NOT_OBSERVED, pct } from "../format";
import type { State } from "../state";

const MARGINS = { marginLeft: 56, marginRight: 24, marginTop: 26, marginBottom: 42 };
const MOST_PIXEL_ROWS = 700;
const SMALLEST_DRAG_PX = 8;

/** The square root gives low occupancies, which are the most common, more of the scale. */
const shade = (percent: number): number => Math.ceil(255 * Math.sqrt(percent / 100));
const COLORS = Array.from({ length: 256 }, (_, k) => interpolateYlGnBu(k / 255));
const RGB = COLORS.map((color) => (color.match(/\d+/g) ?? []).map(Number));

/**
 * Where several channels share a pixel the busiest shows, so that a lone busy channel cannot vanish. Gaps stay clear,
 * and barely observed steps half clear.
 */
function paint(state: State, columns: number): string {
  const { startsS, pct, coveredS } = state.figures;
  const rows = Math.min(startsS.length, MOST_PIXEL_ROWS);
  const mostlyS = 0.5 * state.figures.stepS * Math.floor(startsS.length / rows);
  const alphas = new Uint8Array(columns * rows);
  const shades = new Int16Array(columns * rows).fill(-1);
  const busy = new Float32Array(rows);
  const covered = new Float32Array(rows);
  state.shown.forEach((index, place) => {
    busy.fill(0);
    covered.fill(0);
    for (let row = 0; row < startsS.length; row++) {
      const cell = index * startsS.length + row;
      const y = Math.floor((row * rows) / startsS.length);
      const weightS = coveredS[cell] ?? 0;
      busy[y] = (busy[y] ?? 0) + weightS * (pct[cell] ?? 0);
      covered[y] = (covered[y] ?? 0) + weightS;
    }
    const x = Math.floor((place * columns) / state.shown.length);
    for (let y = 0; y < rows; y++) {
      const pixel = y * columns + x;
      const weightS = covered[y] ?? 0;
      if (weightS === 0) continue;
      shades[pixel] = Math.max(shades[pixel] ?? -1, Math.min(255, shade((busy[y] ?? 0) / weightS)));
      alphas[pixel] = Math.max(alphas[pixel] ?? 0, weightS >= mostlyS ? 255 : 195);
    }
  });
  return imageUrl(shades, alphas, columns, rows);
}

function imageUrl(shades: Int16Array, alphas: Uint8Array, columns: number, rows: number): string {
  const small = el("canvas", { width: columns, height: rows });
  const image = new ImageData(columns, rows);
  shades.forEach((value, pixel) => {
    image.data.set(RGB[value] ?? [], 4 * pixel);
    image.data[4 * pixel + 3] = alphas[pixel] ?? 0;
  });
  small.getContext("2d")?.putImageData(image, 0, 0);
  // Blown up here, since PDF viewers would smear a small image across the channels.
  const large = el("canvas", { width: columns * Math.ceil(900 / columns), height: rows * Math.ceil(400 / rows) });
  const context = large.getContext("2d");
  if (context) {
    context.imageSmoothingEnabled = false;
    context.drawImage(small, 0, 0, large.width, large.height);
  }
  return large.toDataURL();
}

function draw(state: State, width: number, readout: HTMLElement): Element {
  const { figures, shown, zone } = state;
  const rows = figures.startsS.length;
  const height = Math.max(150, Math.min(width < 600 ? 340 : 440, 70 + 40 * rows));
  const innerWidth = width - MARGINS.marginLeft - MARGINS.marginRight;
  const innerHeight = height - MARGINS.marginTop - MARGINS.marginBottom;
  const chart = plot(width, {
    height,
    ...MARGINS,
    x: frequencyAxis(
      shown.map((index) => state.channelAt(index).frequencyHz),
      width,
    ),
    y: { ...zone.axis(figures.startsS, figures.stepS, innerHeight / 34), reverse: true, grid: false },
    marks: [
      Plot.frame({ fill: GAP }),
      Plot.image([0], {
        src: paint(state, Math.min(shown.length, innerWidth)),
        frameAnchor: "middle",
        width: innerWidth,
        height: innerHeight,
        preserveAspectRatio: "none",
        imageRendering: "pixelated",
      }),
      Plot.frame({ stroke: "#8a939d" }),
    ],
  });
  followPointer(chart.querySelector("image") as SVGImageElement, state, readout);
  return chart;
}

function followPointer(image: SVGImageElement, state: State, readout: HTMLElement): void {
  const { figures, shown, zone } = state;
  const rows = figures.startsS.length;
  const locate = (event: MouseEvent) => {
    const box = image.getBoundingClientRect();
    const part = (offset: number, size: number, count: number) =>
      Math.max(0, Math.min(count - 1, Math.floor((offset / size) * count)));
    const row = part(event.clientY - box.top, box.height, rows);
    const place = part(event.clientX - box.left, box.width, shown.length);
    const reach = Math.floor((2 * shown.length) / box.width);
    const near = shown.slice(Math.max(0, place - reach), place + reach + 1);
    const pctOf = (channel: number) => figures.pct[channel * rows + row] ?? 0;
    const index = near.reduce((best, each) => (pctOf(each) > pctOf(best) ? each : best), shown[place] ?? 0);
    return { row, place, index };
  };
  let pressed: PointerEvent | null = null;
  image.onpointermove = (event) => {
    const { row, index } = locate(event);
    const cell = index * rows + row;
    const time = zone.dayTime(figures.startsS[row] ?? 0);
    const occupancy = figures.coveredS[cell] ? `${pct(figures.pct[cell])} %` : NOT_OBSERVED;
    readout.textContent = `${channelName(state.channelAt(index))}, ${time}: ${occupancy}`;
  };
  image.onpointerdown = (event) => {
    pressed = event;
    event.preventDefault();
  };
  image.onpointerup = (event) => {
    if (!pressed) return;
    const places = [locate(pressed).place, locate(event).place];
    if (Math.abs(event.clientX - pressed.clientX) < SMALLEST_DRAG_PX) state.select(locate(event).index);
    else state.show(shown.slice(Math.min(...places), Math.max(...places) + 1));
    pressed = null;
  };
}

/** Figure 4 of SM.1793. */
export function colourMap(state: State): HTMLElement {
  const readout = el("span", { className: "readout" }, "Click a channel for its details. Drag sideways to zoom.");
  const ramp = el(
    "div",
    { className: "ramp" },
    ...[0, 1, 10, 25, 50, 100].map((percent) => {
      const tick = el("span", {}, String(percent));
      tick.style.left = `${100 * Math.sqrt(percent / 100)}%`;
      return tick;
    }),
  );
  ramp.style.backgroundImage = `linear-gradient(to right, ${COLORS.filter((_, k) => k % 17 === 0).join(",")})`;
  const crowding = state.shown.length > 250 ? ". Where channels share a pixel, the busiest shows" : "";
  return figure(
    `Occupancy by channel and time, in steps of ${duration(state.figures.stepS)}${crowding}`,
    (width) => draw(state, width, readout),
    legend("Occupancy (%)", ramp, swatch("gap", `${NOT_OBSERVED}; faint: mostly not`), readout),
  );
}
