import { highest } from "../charts";
import { nearestChannel } from "./places";

/** What api/v1/live answers; docs/api.md describes it. */
export interface Levels {
  level_unit: string;
  frequency_hz: number[];
  bandwidth_hz: number[];
  level_db: (number | null)[];
  peak_db: (number | null)[];
  threshold_db: (number | null)[];
  emitters: { frequency_hz: number; bandwidth_hz: number; codes: string[]; flags: string[] }[];
}

/** Something to aim at. */
export interface Signal {
  frequencyHz: number;
  bandwidthHz: number;
  /** The channel that holds its centre. */
  channel: number;
  codes: string[];
  /** False for one that is over the threshold, but that the last interval did not list. */
  isRecorded: boolean;
}

export const HISTORY_S = 90;

/** A reading's peaks reach back this far at the least, so a slightly late one leaves no gap. */
const PEAK_HELD_S = 2;

/** The highest of some hundred looks at noise can touch the threshold. */
const CLEAR_OF_THRESHOLD_DB = 2;

/** The last readings, one for each second. A second for which the node did not answer is null. */
export class History {
  /** The newest first. */
  rows: (Levels | null)[] = [];
  private latestS: number | undefined;

  add(levels: Levels | null, nowS: number): void {
    const second = Math.floor(nowS);
    const passed = Math.min(HISTORY_S, second - (this.latestS ?? second - 1));
    const added = Array.from({ length: passed }, (_, ageS) => (ageS < PEAK_HELD_S ? levels : null));
    this.rows = passed === 0 ? [levels, ...this.rows.slice(1)] : [...added, ...this.rows].slice(0, HISTORY_S);
    this.latestS = second;
  }

  highestDb(channel: number): number | null {
    const peakDb = highest(this.rows.map((row) => row?.peak_db[channel]));
    return Number.isFinite(peakDb) ? peakDb : null;
  }
}

/** An installer cannot wait for the first interval to end, so peaks over the threshold count too. */
export function signalsIn(levels: Levels, history: History): Signal[] {
  const recorded = levels.emitters.map((each) => ({
    frequencyHz: each.frequency_hz,
    bandwidthHz: each.bandwidth_hz,
    channel: nearestChannel(each.frequency_hz, levels.frequency_hz),
    codes: each.codes,
    isRecorded: true,
  }));
  const peaksDb = levels.frequency_hz.map((_, channel) => history.highestDb(channel) ?? -Infinity);
  const unrecorded = levels.frequency_hz.flatMap((frequencyHz, channel) => {
    const bandwidthHz = levels.bandwidth_hz[channel] ?? 0;
    const peakDb = peaksDb[channel] ?? -Infinity;
    const adjoins = (other: number) => Math.abs((levels.frequency_hz[other] ?? 0) - frequencyHz) < 1.5 * bandwidthHz;
    const isOutdone = [channel - 1, channel + 1].some((other) => adjoins(other) && (peaksDb[other] ?? 0) > peakDb);
    const isClear = peakDb > (levels.threshold_db[channel] ?? Infinity) + CLEAR_OF_THRESHOLD_DB;
    if (isOutdone || !isClear) return [];
    const isKnown = recorded.some(
      (each) => Math.abs(each.frequencyHz - frequencyHz) < Math.max(each.bandwidthHz, bandwidthHz) / 2,
    );
    return isKnown ? [] : [{ frequencyHz, bandwidthHz, channel, codes: [], isRecorded: false }];
  });
  return [...recorded, ...unrecorded];
}
