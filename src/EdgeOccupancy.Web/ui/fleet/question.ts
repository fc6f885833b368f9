import { chosen, type Key } from "./address";
import { isoOf, type Fleet } from "./model";

export const HOUR_S = 3600;
const DAY_S = 86_400;
const STEPS_S = [1, 5, 10, 30, 60, 300, 900];

export interface Period {
  id: string;
  name: string;
  lengthS: number;
  /** Of the slider. The hub answers fastest for whole UTC hours and days. */
  stepS: number;
  /** How far back the slider goes. */
  reachS: number;
}

const MINUTES: Period = { id: "5m", name: "5 minutes", lengthS: 300, stepS: 300, reachS: DAY_S };
const HOUR: Period = { id: "1h", name: "1 hour", lengthS: HOUR_S, stepS: HOUR_S, reachS: 14 * DAY_S };

export const PERIODS: Period[] = [
  MINUTES,
  { id: "15m", name: "15 minutes", lengthS: 900, stepS: 900, reachS: DAY_S },
  HOUR,
  { id: "6h", name: "6 hours", lengthS: 6 * HOUR_S, stepS: HOUR_S, reachS: 14 * DAY_S },
  { id: "24h", name: "24 hours", lengthS: DAY_S, stepS: DAY_S, reachS: 28 * DAY_S },
  { id: "7d", name: "7 days", lengthS: 7 * DAY_S, stepS: DAY_S, reachS: 91 * DAY_S },
  { id: "28d", name: "28 days", lengthS: 28 * DAY_S, stepS: DAY_S, reachS: 365 * DAY_S },
  { id: "91d", name: "13 weeks", lengthS: 91 * DAY_S, stepS: DAY_S, reachS: 730 * DAY_S },
  { id: "365d", name: "1 year", lengthS: 365 * DAY_S, stepS: DAY_S, reachS: 730 * DAY_S },
];

export const UNITS = ["dBuV/m", "dBuV", "dBm", "dBFS"];

/** What the address asks of the map, with defaults for all that it leaves out or gets wrong. */
export interface Question {
  band: string;
  mhz: string | undefined;
  period: Period;
  /** Undefined follows the present. */
  endS: number | undefined;
  threshold: string | undefined;
  unit: string;
  /** The parts of the address that could not be used. */
  damaged: Key[];
}

export const floorTo = (unixS: number, stepS: number): number => stepS * Math.floor(unixS / stepS);

export const nowS = (fleet: Fleet): number => Date.parse(fleet.overview.time_utc) / 1000;

/** The shortest time that the intervals of all nodes divide. */
export function commonIntervalS({ members }: Fleet): number {
  const intervalsS = members.map((member) => member.interval_s ?? 1);
  return STEPS_S.find((stepS) => intervalsS.every((intervalS) => stepS % intervalS === 0)) ?? HOUR_S;
}

const isNumber = (text: string): boolean => /^-?\d*\.?\d+$/.test(text);

function isTime(text: string): boolean {
  const hasForm = /^2[01]\d\d-\d\d-\d\dT\d\d:\d\d(:\d\d)?Z$/.test(text);
  return hasForm && !Number.isNaN(Date.parse(text));
}

export function readQuestion(fleet: Fleet): Question {
  const damaged: Key[] = [];
  const read = (key: Key, isSound: (text: string) => boolean): string | undefined => {
    const text = chosen(key);
    if (text === null) return undefined;
    if (isSound(text)) return text;
    damaged.push(key);
    return undefined;
  };
  const bands = fleet.overview.bands.map((band) => band.name);
  const periodId = read("period", (id) => PERIODS.some((period) => period.id === id));
  const intervalS = commonIntervalS(fleet);
  const wanted = PERIODS.find((period) => period.id === periodId) ?? (intervalS < 60 ? MINUTES : HOUR);
  const end = read("to", isTime);
  // A period must hold an interval. A past one stays as it is, since the intervals may have been others then.
  const longEnough = PERIODS.find((period) => period.lengthS >= Math.max(intervalS, wanted.lengthS)) ?? wanted;
  return {
    band: read("band", (name) => bands.includes(name)) ?? bands[0] ?? "",
    mhz: read("mhz", (text) => isNumber(text) && Number(text) > 0),
    period: end === undefined ? longEnough : wanted,
    endS: end === undefined ? undefined : Date.parse(end) / 1000,
    threshold: read("threshold", isNumber),
    unit: read("unit", (unit) => UNITS.includes(unit)) ?? "dBuV/m",
    damaged,
  };
}

/** A period that follows the present begins on a whole hour or day, and so is a little longer than its name. */
function bounds({ period, endS }: Question, fleet: Fleet): { from: string; to?: string } {
  if (endS !== undefined) return { from: isoOf(endS - period.lengthS), to: isoOf(endS) };
  if (period.lengthS >= HOUR_S) {
    const wholeS = period.lengthS > DAY_S ? DAY_S : HOUR_S;
    return { from: isoOf(floorTo(nowS(fleet) - period.lengthS, wholeS)) };
  }
  const toS = floorTo(nowS(fleet), commonIntervalS(fleet));
  return { from: isoOf(toS - period.lengthS), to: isoOf(toS) };
}

/** The parameters of the hub's routes. */
export function queryOf(question: Question, fleet: Fleet): Record<string, string> {
  const { band, mhz, threshold, unit } = question;
  return {
    ...(mhz ? { frequency: `${mhz}M` } : { band }),
    ...(threshold && { threshold, unit }),
    ...bounds(question, fleet),
  };
}
