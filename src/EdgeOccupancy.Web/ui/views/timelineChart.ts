import * as Plot from "@observablehq/plot";
import { GAP, plot, RED } from "../charts";
import type { CodeColours } from "../data/codes";
import { blocksOf, gapsOf, type Row } from "../data/timelineRows";
import { svg } from "../dom";
import { duration, fixed, measuredMhz, NOT_OBSERVED } from "../format";
import type { Log, Period, Transmission } from "../model";
import type { Zone } from "../zone";

export const COMPLAINED_OF = "#f8d3c0";

const MARGINS = { marginLeft: 70, marginRight: 26, marginTop: 26, marginBottom: 42 };
const ROW_PX = 24;
const BAR_PX = 18;
const SMALLEST_DRAG_PX = 8;
const POINTER_REACH_PX = 3;

export interface Scene {
  log: Log;
  rows: Row[];
  view: Period;
  complaints: Period[];
  zone: Zone;
  colours: CodeColours;
  zoom: (view: Period) => void;
  say: (text: string) => void;
}

const box = (x: number, y: number, width: number, height: number): string =>
  `M${x.toFixed(1)},${y.toFixed(1)}h${width.toFixed(1)}v${height.toFixed(1)}h${(-width).toFixed(1)}z`;

const path = (boxes: string[], attributes: Record<string, string>): SVGElement =>
  svg("path", { d: boxes.join(""), ...attributes });

/** A few paths rather than an element for each transmission, which keeps 20,000 of them quick. */
function drawRows(scene: Scene, columns: number): SVGElement {
  const { rows, view, log } = scene;
  const xOf = (utcS: number) => Math.max(0, Math.min(columns, (columns * (utcS - view[0])) / (view[1] - view[0])));
  const spans = (periods: Period[], y: number, height: number, leastPx: number) =>
    periods.map(([fromS, toS]) => box(xOf(fromS), y, Math.max(leastPx, xOf(toS) - xOf(fromS)), height));
  const complaints = scene.complaints.filter(([fromS, toS]) => fromS < view[1] && toS > view[0]);
  const drawRow = (row: Row, index: number) => {
    const baseY = (index + 1) * ROW_PX;
    const { none, part } = gapsOf(log, row.frequencyHz, view);
    const blocks = blocksOf(row, view, columns, (code) => scene.colours.of(code));
    const bars = [...new Set(blocks.map((block) => block.colour))].map((colour) => {
      const boxes = blocks
        .filter((block) => block.colour === colour)
        .map((block) =>
          box(block.first, baseY - BAR_PX * block.bottom, block.end - block.first, -BAR_PX * block.height),
        );
      return path(boxes, { fill: colour, class: "on" });
    });
    return svg(
      "g",
      { class: "row" },
      path(spans(none, baseY - ROW_PX, ROW_PX, 0.5), { fill: GAP, class: "gaps" }),
      path(spans(part, baseY - ROW_PX, ROW_PX, 0.5), { fill: GAP, opacity: "0.4" }),
      path([box(0, baseY, columns, 0.6)], { fill: "#b6bec7" }),
      ...bars,
    );
  };
  return svg(
    "g",
    { transform: `translate(${MARGINS.marginLeft},${MARGINS.marginTop})` },
    path(spans(complaints, 0, rows.length * ROW_PX, 2), { fill: COMPLAINED_OF, class: "complained" }),
    path(spans(complaints, -4, 4, 2), { fill: RED }),
    ...rows.map(drawRow),
    pointerArea(scene, columns),
  );
}

function describe(each: Transmission, zone: Zone): string {
  const start = `${zone.day(each.startS)} ${zone.time(each.startS, true)}`;
  const facts = [`${measuredMhz(each.frequencyHz)} MHz`, start, duration(each.durationS)];
  return [...facts, `level ${fixed(each.levelDb)}`, each.kind, each.code].filter(Boolean).join(", ");
}

function pointerArea(scene: Scene, columns: number): SVGElement {
  const { rows, view, zone } = scene;
  const size = { width: String(columns), height: String(rows.length * ROW_PX) };
  const area = svg("rect", { ...size, fill: "transparent", class: "drag" });
  const secondsPerPx = (view[1] - view[0]) / columns;
  const timeAt = (event: PointerEvent) => {
    const { left, width } = area.getBoundingClientRect();
    return view[0] + ((view[1] - view[0]) * (event.clientX - left)) / width;
  };
  const read = (event: PointerEvent) => {
    const { top, height } = area.getBoundingClientRect();
    const row = rows[Math.floor((rows.length * (event.clientY - top)) / height)];
    if (!row) return;
    const utcS = timeAt(event);
    const within = (reachS: number) =>
      row.entries.find((each) => utcS >= each.startS - reachS && utcS <= each.startS + each.durationS + reachS);
    const found = within(0) ?? within(POINTER_REACH_PX * secondsPerPx);
    const isGap = gapsOf(scene.log, row.frequencyHz, [utcS, utcS + 0.001]).none.length > 0;
    const place = `${measuredMhz(row.frequencyHz)} MHz, ${zone.day(utcS)} ${zone.time(utcS, true)}`;
    scene.say(found ? describe(found, zone) : `${place}: ${isGap ? NOT_OBSERVED : "nothing logged"}`);
  };
  let pressed: PointerEvent | null = null;
  area.onpointermove = read;
  area.onpointerdown = (event) => {
    pressed = event;
    area.setPointerCapture(event.pointerId);
    event.preventDefault();
    read(event);
  };
  area.onpointerup = (event) => {
    if (pressed && Math.abs(event.clientX - pressed.clientX) >= SMALLEST_DRAG_PX) {
      const timesS = [timeAt(pressed), timeAt(event)];
      scene.zoom([Math.min(...timesS), Math.max(...timesS)]);
    }
    pressed = null;
  };
  return area;
}

export function timelineChart(scene: Scene, width: number): Element {
  const { rows, view, zone } = scene;
  const columns = width - MARGINS.marginLeft - MARGINS.marginRight;
  const names = rows.map((row) => measuredMhz(row.frequencyHz));
  return plot(width, {
    ...MARGINS,
    height: MARGINS.marginTop + rows.length * ROW_PX + MARGINS.marginBottom,
    className: "timeline",
    x: zone.timeAxis(view[0], view[1], columns / 62),
    y: {
      domain: [rows.length, 0],
      ticks: rows.map((_, index) => index + 0.6),
      tickFormat: (at: number) => names[Math.floor(at)],
      tickSize: 0,
      grid: false,
      label: "MHz",
    },
    marks: [Plot.frame({ stroke: "none" }), () => drawRows(scene, columns)],
  });
}
