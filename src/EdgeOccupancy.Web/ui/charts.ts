import * as Plot from "@observablehq/plot";
import { el, fill, svg, swatch, type Content } from "./dom";
import { mhz } from "./format";

/** Okabe and Ito's colours, which stay apart under every common colour blindness. */
export const SERIES = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
export const BLUE = "#0072b2";
export const RED = "#c2410c";
export const INK = "#17212b";
export const GREY = "#b6bec7";
export const GAP = "url(#gap)";

export const seriesColor = (index: number): string => SERIES[index % SERIES.length] ?? BLUE;

/** The margins of a chart take up to 100 px. In a smaller space it is drawn this wide, and scaled down. */
const NARROWEST_PX = 200;

/** Null while the holder is hidden, which it may have become since the drawing was asked for. */
export const drawingWidth = (holder: HTMLElement): number | null =>
  holder.clientWidth > 0 ? Math.max(NARROWEST_PX, holder.clientWidth) : null;

/** A figure that is drawn for the width that it gets. */
export function figure(caption: Content, draw: (width: number) => Element, ...below: Content[]): HTMLElement {
  const holder = el("div", { className: "chart" });
  let drawnWidth: number | null = null;
  const redraw = () => {
    const width = drawingWidth(holder);
    if (width === null || width === drawnWidth) return;
    drawnWidth = width;
    fill(holder, draw(width));
  };
  const observer = new ResizeObserver(() => {
    if (!holder.isConnected) observer.disconnect();
    // On paper the drawing is scaled instead. Drawing in the next frame keeps the observer out of a loop.
    else if (!matchMedia("print").matches) requestAnimationFrame(redraw);
  });
  // Before the next paint, so that a redrawn section never collapses and moves the page.
  queueMicrotask(() => {
    redraw();
    observer.observe(holder);
  });
  return el("figure", {}, el("figcaption", {}, caption), holder, ...below);
}

export function plot(width: number, options: Plot.PlotOptions): Element {
  return Plot.plot({
    width,
    height: 220,
    marginLeft: 56,
    marginRight: 24,
    marginTop: 26,
    marginBottom: 42,
    style: { fontSize: "12px", fontFamily: "inherit", overflow: "visible" },
    ...options,
    x: { labelAnchor: "center", labelArrow: "none", ...options.x },
    y: { labelArrow: "none", grid: true, ticks: 5, ...options.y },
  });
}

export const percentAxis = (highest: number, label = "Occupancy (%)"): Plot.ScaleOptions => ({
  domain: [0, Math.min(100, Math.max(1, 1.05 * highest))],
  nice: 5,
  label,
});

export const highest = (values: (number | null | undefined)[]): number =>
  values.reduce<number>((most, value) => (value != null && value > most ? value : most), -Infinity);

export const lowest = (values: (number | null)[]): number =>
  -highest(values.map((value) => (value === null ? null : -value)));

/** Channels stand side by side, so that the space between two bands takes no room. */
export function frequencyAxis(frequenciesHz: number[], width: number): Plot.ScaleOptions {
  const mostTicks = Math.max(2, Math.floor((width - 80) / 80));
  const count = frequenciesHz.length;
  const places = [...frequenciesHz.keys()];
  const spanHz = (frequenciesHz.at(-1) ?? 0) - (frequenciesHz[0] ?? 0);
  const decadeHz = 10 ** Math.floor(Math.log10(spanHz / mostTicks));
  const unitHz = [1, 2, 5, 10].map((factor) => factor * decadeHz).find((hz) => spanHz / hz <= mostTicks) ?? 1;
  const roundHz = (at: number) => Math.floor((frequenciesHz[at] ?? NaN) / unitHz) * unitHz;
  const isRound = (at: number) => roundHz(at) > roundHz(at - 1) && (frequenciesHz[at] ?? 0) - roundHz(at) < unitHz / 25;
  const roundPlaces = places.filter(isRound);
  const leastApart = (0.6 * count) / mostTicks;
  const standApart = roundPlaces.every((at, index) => at - (roundPlaces[index - 1] ?? -count) > leastApart);
  const useRound = count > 100 && roundPlaces.length >= 2 && standApart;
  const every = Math.ceil(count / mostTicks);
  const tickPlaces = useRound ? roundPlaces : places.filter((at) => at % every === 0);
  return {
    domain: [0, count],
    ticks: tickPlaces.map((at) => at + 0.5),
    tickFormat: (at: number) =>
      useRound ? String(roundHz(Math.floor(at)) / 1e6) : mhz(frequenciesHz[Math.floor(at)] ?? 0),
    label: "Frequency (MHz)",
  };
}

function hatched(marked: boolean[], options: Plot.RectOptions = {}): Plot.Markish {
  const runs: { from: number; to: number }[] = [];
  marked.forEach((isMarked, at) => {
    if (!isMarked) return;
    const last = runs.at(-1);
    if (last?.to === at) last.to++;
    else runs.push({ from: at, to: at + 1 });
  });
  return Plot.rect(runs, { x1: "from", x2: "to", fill: GAP, ...options });
}

/** Hatches every run of places at which nothing was observed. */
export const gaps = (values: (number | null)[]): Plot.Markish => hatched(values.map((value) => value === null));

/** A step that was observed, but for less than half its time. The maps draw the same line. */
export const isThin = (coveredShare: number): boolean => coveredShare > 0 && coveredShare < 0.5;

/** Drawn over a thin step, so that its value still shows, but never as solid as one that was observed. */
export const VEIL = { fill: GAP, fillOpacity: 0.65, className: "thin" };

export const veils = (coveredShares: number[]): Plot.Markish => hatched(coveredShares.map(isThin), VEIL);

export function veilKey(coveredShares: number[]): Content {
  const key = swatch("gap", "observed for less than half the step");
  key.firstElementChild?.classList.add("part");
  return coveredShares.some(isThin) && key;
}

/** One flat step for each place, broken at gaps. */
export function steps(values: (number | null)[]): { at: number; value: number }[] {
  return values.flatMap((value, at) => [
    { at, value: value ?? NaN },
    { at: at + 1, value: value ?? NaN },
  ]);
}

export const stepArea = (values: (number | null)[], color: string): Plot.Markish =>
  Plot.areaY(steps(values), { x: "at", y1: 0, y2: "value", fill: color });

export const stepLine = (values: (number | null)[], color: string, options: Plot.LineOptions = {}): Plot.Markish =>
  Plot.line(steps(values), { x: "at", y: "value", stroke: color, strokeWidth: 1.5, ...options });

export const tips = (count: number, title: (at: number) => string): Plot.Markish =>
  Plot.tip(
    Array.from({ length: count }, (_, at) => at),
    Plot.pointerX({ x: (at: number) => at + 0.5, title, frameAnchor: "top" }),
  );

export function gapPattern(): Element {
  return svg(
    "svg",
    { class: "patterns" },
    svg(
      "pattern",
      { id: "gap", width: "6", height: "6", patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
      svg("rect", { width: "6", height: "6", fill: "#dcdfe3" }),
      svg("rect", { width: "2", height: "6", fill: "#9aa1a9" }),
    ),
  );
}
