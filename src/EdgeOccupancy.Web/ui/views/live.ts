import * as Plot from "@observablehq/plot";
import { BLUE, frequencyAxis, gaps, highest, plot, RED, stepLine, steps } from "../charts";
import { el, fill, legend, swatch, type Content } from "../dom";
import { count, NOT_OBSERVED } from "../format";

export interface Status {
  node: string;
  time_utc: string;
  receiver: string;
  overload: boolean;
  clock: string;
  store: string;
  disk_free_bytes?: number;
  link?: string;
  backlog?: number;
  last_record_utc?: string;
  interval_s: number;
  next_campaign_utc?: string;
  faults: Record<string, string>;
}

export interface Levels {
  level_unit: string;
  frequency_hz: number[];
  level_db: (number | null)[];
  peak_db: (number | null)[];
  threshold_db: (number | null)[];
}

const PEAK = "#a8d0ea",
  LOW_DISK_BYTES = 100e6;

export function health(status: Status): Content[] {
  const tile = (name: string, good: boolean, value: string, detail = "") =>
    el(
      "div",
      { className: `tile ${good ? "good" : "bad"}` },
      el("span", {}, name),
      el("b", {}, `${good ? "✓" : "✗"} ${value}`),
      el("small", {}, detail),
    );
  const freeBytes = status.disk_free_bytes ?? 0,
    trusted = status.clock !== "unsynchronised",
    measuring = status.receiver === "ok",
    linked = status.link === "ok";
  return [
    tile(
      "Receiver",
      measuring,
      status.next_campaign_utc ? "off" : measuring ? "measuring" : "fault",
      status.next_campaign_utc ? `Next campaign: ${status.next_campaign_utc}` : measuring ? "" : status.receiver,
    ),
    tile(
      "Overload",
      !status.overload,
      status.overload ? "clipping" : "none",
      status.overload ? "Lower gain_db, or add a filter." : "",
    ),
    tile(
      "Clock",
      trusted,
      trusted ? status.clock.toUpperCase() : "not set",
      status.time_utc.replace("T", " ").replace("Z", " UTC"),
    ),
    status.link === undefined
      ? tile("Uplink", true, "off", "No broker is set.")
      : tile(
          "Uplink",
          linked,
          linked ? "connected" : "down",
          `${count(status.backlog ?? 0, "record")} waiting. ${linked ? "" : status.link}`,
        ),
    tile(
      "Disk",
      status.store === "ok" && freeBytes > LOW_DISK_BYTES,
      `${(freeBytes / 1e9).toFixed(1)} GB`,
      status.store === "ok" ? "free" : status.store,
    ),
    ...Object.entries(status.faults)
      .filter(([kind]) => !["receiver", "overload", "clock", "link", "store"].includes(kind))
      .map(([kind, text]) => tile(kind.replace("_", " "), false, "fault", text)),
  ];
}

export class LevelChart {
  readonly element: HTMLElement;
  private readonly holder = el("div", { className: "chart" });
  // The axis only ever widens, so that bars can be compared while an antenna is turned.
  private domain = [Infinity, -Infinity];

  constructor() {
    this.element = el(
      "figure",
      {},
      el("figcaption", {}, "Levels now"),
      this.holder,
      legend(
        swatch(BLUE, "level"),
        swatch(PEAK, "highest of the last seconds"),
        swatch(RED, "threshold"),
        swatch("gap", NOT_OBSERVED),
      ),
    );
  }

  draw(levels: Levels): void {
    const width = this.holder.clientWidth,
      [lowDb = 0, highDb = 0] = this.domain;
    this.domain = [
      Math.min(
        lowDb,
        10 *
          Math.floor(
            -highest([...levels.level_db, ...levels.threshold_db].map((db) => (db === null ? null : -db))) / 10 - 0.3,
          ),
      ),
      Math.max(highDb, 10 * Math.ceil(highest([...levels.peak_db, ...levels.threshold_db]) / 10 + 0.3)),
    ];
    const domain = this.domain.every(Number.isFinite) ? this.domain : [-80, 0];
    const area = (values: (number | null)[], color: string) =>
      Plot.areaY(steps(values), { x: "at", y1: domain[0], y2: "value", fill: color });
    fill(
      this.holder,
      plot(width, {
        height: 260,
        x: frequencyAxis(levels.frequency_hz, width),
        y: { domain, label: `Level (${levels.level_unit})` },
        marks: [
          gaps(levels.level_db),
          area(levels.peak_db, PEAK),
          area(levels.level_db, BLUE),
          stepLine(levels.threshold_db, RED),
        ],
      }),
    );
  }
}
