import * as Plot from "@observablehq/plot";
import { GAP, plot, RED } from "../charts";
import type { CodeColours } from "../data/codes";
import { blocksOf, gapsOf, type Lane } from "../data/lanes";
import { svg } from "../dom";
import { duration, fixed, measuredMhz, NOT_OBSERVED } from "../format";
import type { Log, Period, Transmission } from "../model";
import type { Zone } from "../zone";

export const COMPLAINED_OF = "#f8d3c0";

const MARGINS = { marginLeft: 70, marginRight: 26, marginTop: 26, marginBottom: 42 };
const LANE_PX = 24;
const BAR_PX = 18;
const SMALLEST_DRAG_PX = 8;
const POINTER_REACH_PX = 3;

export interface Scene {
  log: Log;
  lanes: Lane[];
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
function drawLanes(scene: Scene, columns: number): SVGElement {
  const { lanes, view, log } = scene;
  const xOf = (utcS: number) => Math.max(0, Math.min(columns, (columns * (utcS - view[0])) / (view[1] - view[0])));
  const spans = (periods: Period[], y: number, height: number, leastPx: number) =>
    periods.map(([fromS, toS]) => box(xOf(fromS), y, Math.max(leastPx, xOf(toS) - xOf(fromS)), height));
  const complaints = scene.complaints.filter(([fromS, toS]) => fromS < view[1] && toS > view[0]);
  const drawLane = (lane: Lane, row: number) => {
    const baseY = (row + 1) * LANE_PX;
    const { none, part } = gapsOf(log, lane.frequencyHz, view);
    const blocks = blocksOf(lane, view, columns, (code) => scene.colours.of(code));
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
      { class: "lane" },
      path(spans(none, baseY - LANE_PX, LANE_PX, 0.5), { fill: GAP, class: "gaps" }),
      path(spans(part, baseY - LANE_PX, LANE_PX, 0.5), { fill: GAP, opacity: "0.4" }),
      path([box(0, baseY, columns, 0.6)], { fill: "#b6bec7" }),
      ...bars,
    );
  };
  return svg(
    "g",
    { transform: `translate(${MARGINS.marginLeft},${MARGINS.marginTop})` },
    path(spans(complaints, 0, lanes.length * LANE_PX, 2), { fill: COMPLAINED_OF, class: "complained" }),
    path(spans(complaints, -4, 4, 2), { fill: RED }),
    ...lanes.map(drawLane),
    pointerArea(scene, columns),
  );
}

function describe(each: Transmission, zone: Zone): string {
  const start = `${zone.day(each.startS)} ${zone.time(each.startS, true)}`;
  const facts = [`${measuredMhz(each.frequencyHz)} MHz`, start, duration(each.durationS)];
  return [...facts, `level ${fixed(each.levelDb)}`, each.kind, each.code].filter(Boolean).join(", ");
}

function pointerArea(scene: Scene, columns: number): SVGElement {
  const { lanes, view, zone } = scene;
  const size = { width: String(columns), height: String(lanes.length * LANE_PX) };
  const area = svg("rect", { ...size, fill: "transparent", class: "drag" });
  const secondsPerPx = (view[1] - view[0]) / columns;
  const timeAt = (event: PointerEvent) => {
    const { left, width } = area.getBoundingClientRect();
    return view[0] + ((view[1] - view[0]) * (event.clientX - left)) / width;
  };
  const read = (event: PointerEvent) => {
    const { top, height } = area.getBoundingClientRect();
    const lane = lanes[Math.floor((lanes.length * (event.clientY - top)) / height)];
    if (!lane) return;
    const utcS = timeAt(event);
    const within = (reachS: number) =>
      lane.entries.find((each) => utcS >= each.startS - reachS && utcS <= each.startS + each.durationS + reachS);
    const found = within(0) ?? within(POINTER_REACH_PX * secondsPerPx);
    const isGap = gapsOf(scene.log, lane.frequencyHz, [utcS, utcS + 0.001]).none.length > 0;
    const place = `${measuredMhz(lane.frequencyHz)} MHz, ${zone.day(utcS)} ${zone.time(utcS, true)}`;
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
  const { lanes, view, zone } = scene;
  const columns = width - MARGINS.marginLeft - MARGINS.marginRight;
  const names = lanes.map((lane) => measuredMhz(lane.frequencyHz));
  return plot(width, {
    ...MARGINS,
    height: MARGINS.marginTop + lanes.length * LANE_PX + MARGINS.marginBottom,
    className: "timeline",
    x: zone.timeAxis(view[0], view[1], columns / 62),
    y: {
      domain: [lanes.length, 0],
      ticks: lanes.map((_, row) => row + 0.6),
      tickFormat: (at: number) => names[Math.floor(at)],
      tickSize: 0,
      grid: false,
      label: "MHz",
    },
    marks: [Plot.frame({ stroke: "none" }), () => drawLanes(scene, columns)],
  });
}
