import * as Plot from "@observablehq/plot";
import { BLUE, frequencyAxis, gaps, highest, lowest, plot, RED, stepLine, steps } from "../charts";
import { el, fill, legend, swatch, type Content } from "../dom";
import { count, fixed, NOT_OBSERVED } from "../format";

export interface Status {
  node: string;
  time_utc: string;
  receiver: string;
  overload: boolean;
  crystal?: string;
  crystal_ppm?: number;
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

const PEAK = "#a8d0ea";
const LOW_DISK_BYTES = 100e6;

const FAULTS_WITH_OWN_TILE = ["receiver", "overload", "clock", "link", "store"];

function tile(name: string, good: boolean, value: string, detail = ""): HTMLElement {
  return el(
    "div",
    { className: `tile ${good ? "good" : "bad"}` },
    el("span", {}, name),
    el("b", {}, `${good ? "✓" : "✗"} ${value}`),
    el("small", {}, detail),
  );
}

function receiverTile(status: Status): HTMLElement {
  const works = status.receiver === "ok";
  if (status.next_campaign_utc) return tile("Receiver", works, "off", `Next campaign: ${status.next_campaign_utc}`);
  return works ? tile("Receiver", true, "measuring") : tile("Receiver", false, "fault", status.receiver);
}

function overloadTile(status: Status): HTMLElement {
  if (status.overload) return tile("Overload", false, "clipping", "Lower gain_db, or add a filter.");
  return tile("Overload", true, "none");
}

function crystalTiles({ crystal, crystal_ppm: ppm }: Status): HTMLElement[] {
  if (crystal === undefined) return [];
  const error = ppm === undefined ? "not known" : `${fixed(ppm)} ppm`;
  const doubt = "Records are flagged off_frequency. NTP or a reference settles it.";
  return [tile("Crystal", crystal === "known", error, crystal === "known" ? "It is made up for." : doubt)];
}

function clockTile(status: Status): HTMLElement {
  const trusted = status.clock !== "unsynchronised";
  const time = status.time_utc.replace("T", " ").replace("Z", " UTC");
  return tile("Clock", trusted, trusted ? status.clock.toUpperCase() : "not set", time);
}

function uplinkTile(status: Status): HTMLElement {
  if (status.link === undefined) return tile("Uplink", true, "off", "No broker is set.");
  const waiting = `${count(status.backlog ?? 0, "record")} waiting. `;
  if (status.link === "ok") return tile("Uplink", true, "connected", waiting);
  return tile("Uplink", false, "down", waiting + status.link);
}

function diskTile(status: Status): HTMLElement {
  const freeBytes = status.disk_free_bytes ?? 0;
  const free = `${(freeBytes / 1e9).toFixed(1)} GB`;
  if (status.store !== "ok") return tile("Disk", false, free, status.store);
  return tile("Disk", freeBytes > LOW_DISK_BYTES, free, "free");
}

export function health(status: Status): Content[] {
  const otherFaults = Object.entries(status.faults)
    .filter(([kind]) => !FAULTS_WITH_OWN_TILE.includes(kind))
    .map(([kind, text]) => tile(kind.replace("_", " "), false, "fault", text));
  return [
    receiverTile(status),
    overloadTile(status),
    ...crystalTiles(status),
    clockTile(status),
    uplinkTile(status),
    diskTile(status),
    ...otherFaults,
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
    const width = this.holder.clientWidth;
    const [lowDb = 0, highDb = 0] = this.domain;
    const bottomDb = 10 * Math.floor(lowest([...levels.level_db, ...levels.threshold_db]) / 10 - 0.3);
    const topDb = 10 * Math.ceil(highest([...levels.peak_db, ...levels.threshold_db]) / 10 + 0.3);
    this.domain = [Math.min(lowDb, bottomDb), Math.max(highDb, topDb)];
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
