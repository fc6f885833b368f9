import * as Plot from "@observablehq/plot";
import { interpolateYlGnBu } from "d3-scale-chromatic";
import { figure, frequencyAxis, GAP, plot } from "../charts";
import { el, legend, swatch } from "../dom";
import { channelName, duration, NOT_OBSERVED, pct } from "../format";
import type { State } from "../state";

const MARGINS = { marginLeft: 56, marginRight: 24, marginTop: 26, marginBottom: 42 };
const MOST_PIXEL_ROWS = 700,
  SMALLEST_DRAG_PX = 8;

/** The square root gives low occupancies, which are the most common, more of the scale. */
const shade = (percent: number): number => Math.ceil(255 * Math.sqrt(percent / 100));
const COLORS = Array.from({ length: 256 }, (_, k) => interpolateYlGnBu(k / 255));
const RGB = COLORS.map((color) => (color.match(/\d+/g) ?? []).map(Number));

/** Where several channels share a pixel the busiest shows, so that a lone busy channel cannot vanish. Gaps stay clear, and barely observed steps half clear. */
function paint(state: State, columns: number): string {
  const { startsS, pct, coveredS } = state.figures,
    rows = Math.min(startsS.length, MOST_PIXEL_ROWS);
  const mostlyS = 0.5 * state.figures.stepS * Math.floor(startsS.length / rows),
    alphas = new Uint8Array(columns * rows);
  const shades = new Int16Array(columns * rows).fill(-1),
    busy = new Float32Array(rows),
    covered = new Float32Array(rows);
  state.shown.forEach((index, place) => {
    busy.fill(0);
    covered.fill(0);
    for (let row = 0, cell = index * startsS.length; row < startsS.length; row++, cell++) {
      const y = Math.floor((row * rows) / startsS.length),
        weightS = coveredS[cell] ?? 0;
      busy[y] = (busy[y] ?? 0) + weightS * (pct[cell] ?? 0);
      covered[y] = (covered[y] ?? 0) + weightS;
    }
    for (let y = 0, pixel = Math.floor((place * columns) / state.shown.length); y < rows; y++, pixel += columns) {
      const weightS = covered[y] ?? 0;
      if (weightS === 0) continue;
      shades[pixel] = Math.max(shades[pixel] ?? -1, Math.min(255, shade((busy[y] ?? 0) / weightS)));
      alphas[pixel] = Math.max(alphas[pixel] ?? 0, weightS >= mostlyS ? 255 : 195);
    }
  });
  // Blown up here, since PDF viewers would smear a small image across the channels.
  const small = el("canvas", { width: columns, height: rows }),
    image = new ImageData(columns, rows);
  shades.forEach((value, pixel) => {
    image.data.set(RGB[value] ?? [], 4 * pixel);
    image.data[4 * pixel + 3] = alphas[pixel] ?? 0;
  });
  small.getContext("2d")?.putImageData(image, 0, 0);
  const large = el("canvas", { width: columns * Math.ceil(900 / columns), height: rows * Math.ceil(400 / rows) });
  Object.assign(large.getContext("2d") ?? {}, { imageSmoothingEnabled: false });
  large.getContext("2d")?.drawImage(small, 0, 0, large.width, large.height);
  return large.toDataURL();
}

function draw(state: State, width: number, readout: HTMLElement): Element {
  const { figures, shown, zone } = state,
    rows = figures.startsS.length,
    height = Math.max(150, Math.min(width < 600 ? 340 : 440, 70 + 40 * rows));
  const innerWidth = width - MARGINS.marginLeft - MARGINS.marginRight,
    innerHeight = height - MARGINS.marginTop - MARGINS.marginBottom;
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
  const image = chart.querySelector("image") as SVGImageElement;
  const locate = (event: MouseEvent) => {
    const box = image.getBoundingClientRect(),
      part = (offset: number, size: number, count: number) =>
        Math.max(0, Math.min(count - 1, Math.floor((offset / size) * count)));
    const row = part(event.clientY - box.top, box.height, rows),
      place = part(event.clientX - box.left, box.width, shown.length);
    const reach = Math.floor((2 * shown.length) / box.width),
      near = shown.slice(Math.max(0, place - reach), place + reach + 1);
    const index = near.reduce(
      (best, each) => ((figures.pct[each * rows + row] ?? 0) > (figures.pct[best * rows + row] ?? 0) ? each : best),
      shown[place] ?? 0,
    );
    return { row, place, index };
  };
  let pressed: PointerEvent | null = null;
  image.onpointermove = (event) => {
    const { row, index } = locate(event),
      cell = index * rows + row;
    readout.textContent = `${channelName(state.channelAt(index))}, ${zone.dayTime(figures.startsS[row] ?? 0)}: ${figures.coveredS[cell] ? `${pct(figures.pct[cell])} %` : NOT_OBSERVED}`;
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
  return chart;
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
  return figure(
    `Occupancy by channel and time, in steps of ${duration(state.figures.stepS)}${state.shown.length > 250 ? ". Where channels share a pixel, the busiest shows" : ""}`,
    (width) => draw(state, width, readout),
    legend("Occupancy (%)", ramp, swatch("gap", `${NOT_OBSERVED}; faint: mostly not`), readout),
  );
}
