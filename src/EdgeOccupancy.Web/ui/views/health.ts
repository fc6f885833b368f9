import { el, type Content } from "../dom";
import { count, fixed } from "../format";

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
  alerts?: { kind: string; message?: string }[];
}

const LOW_DISK_BYTES = 100e6;

const FAULTS_WITH_OWN_TILE = ["receiver", "overload", "clock", "link", "store"];

interface Tile {
  name: string;
  good: boolean;
  value: string;
  detail: string;
}

const tile = (name: string, good: boolean, value: string, detail = ""): Tile => ({ name, good, value, detail });

function drawn({ name, good, value, detail }: Tile): HTMLElement {
  return el(
    "div",
    { className: `tile ${good ? "good" : "bad"}` },
    el("span", {}, name),
    el("b", {}, `${good ? "✓" : "✗"} ${value}`),
    el("small", {}, detail),
  );
}

const drawnAsUnknown = ({ name, value }: Tile): HTMLElement =>
  el("div", { className: "tile" }, el("span", {}, name), el("b", {}, "not known"), el("small", {}, `Last: ${value}`));

function receiverTile(status: Status): Tile {
  const works = status.receiver === "ok";
  if (status.next_campaign_utc) return tile("Receiver", works, "off", `Next campaign: ${status.next_campaign_utc}`);
  return works ? tile("Receiver", true, "measuring") : tile("Receiver", false, "fault", status.receiver);
}

function overloadTile(status: Status): Tile {
  if (status.overload) return tile("Overload", false, "clipping", "Lower gain_db, or add a filter.");
  return tile("Overload", true, "none");
}

function crystalTiles({ crystal, crystal_ppm: ppm }: Status): Tile[] {
  if (crystal === undefined) return [];
  const error = ppm === undefined ? "not known" : `${fixed(ppm)} ppm`;
  const doubt = "Records are flagged off_frequency. NTP or a reference settles it.";
  return [tile("Crystal", crystal === "known", error, crystal === "known" ? "It is made up for." : doubt)];
}

function clockTile(status: Status): Tile {
  const trusted = status.clock !== "unsynchronised";
  const time = status.time_utc.replace("T", " ").replace("Z", " UTC");
  return tile("Clock", trusted, trusted ? status.clock.toUpperCase() : "not set", time);
}

function uplinkTile(status: Status): Tile {
  if (status.link === undefined) return tile("Uplink", true, "off", "No broker is set.");
  const waiting = `${count(status.backlog ?? 0, "record")} waiting. `;
  if (status.link === "ok") return tile("Uplink", true, "connected", waiting);
  return tile("Uplink", false, "down", waiting + status.link);
}

function diskTile(status: Status): Tile {
  const freeBytes = status.disk_free_bytes ?? 0;
  const free = `${(freeBytes / 1e9).toFixed(1)} GB`;
  if (status.store !== "ok") return tile("Disk", false, free, status.store);
  return tile("Disk", freeBytes > LOW_DISK_BYTES, free, "free");
}

export const alertTiles = (status: Status): Content[] =>
  (status.alerts ?? []).map(({ kind, message }) => drawn(tile("Alert", false, kind.replace("_", " "), message)));

function tilesOf(status: Status): Tile[] {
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

export const health = (status: Status): Content[] => tilesOf(status).map(drawn);

/** For while the node gives no status. */
export const unknownHealth = (last: Status): Content[] => tilesOf(last).map(drawnAsUnknown);
