import type { Channel, Report } from "../model";
import { busyHourStartS, HOUR_S } from "./busyHour";
import { busyShare, shareOfPeriod, shareOver } from "./levels";
import { histogramsOf, isObserved, lookedAtS, type Histogram } from "./unpack";

/** What the figures draw, at one threshold. The cells run channel after channel; a gap has no covered time. */
export interface Figures {
  /** Null is the threshold that the report was made with. */
  thresholdDb: number | null;
  stepS: number;
  startsS: number[];
  pct: Float32Array;
  coveredS: Float32Array;
  channels: Channel[];
}

export function asRecorded(report: Report, cells: Uint8Array): Figures {
  const { stepS, startsS } = report.map;
  const pct = new Float32Array(cells.length / 3);
  const coveredS = new Float32Array(pct.length);
  for (let k = 0; k < pct.length; k++) {
    const lowByte = cells[3 * k] ?? 0;
    const highByte = cells[3 * k + 1] ?? 0;
    const covered255ths = cells[3 * k + 2] ?? 0;
    pct[k] = (lowByte + 256 * highByte) / 100;
    coveredS[k] = (covered255ths / 255) * stepS;
  }
  return { thresholdDb: null, stepS, startsS, pct, coveredS, channels: report.channels };
}

/** The map's rows at another step, finer or coarser. */
export function rowsAt(report: Report, stepS: number): number[] {
  const offsetsS = Array.from({ length: Math.ceil(report.map.stepS / stepS) }, (_, k) => k * stepS);
  const timesS = report.map.startsS.flatMap((startS) => offsetsS.map((offsetS) => startS + offsetS));
  return [...new Set(timesS.map((timeS) => Math.floor(timeS / stepS) * stepS))];
}

export const coarsestHistogramStepS = (report: Report): number =>
  report.channels.reduce((most, channel) => Math.max(most, channel.histogramStepS), 0);

const hourFrom = (startS: number, steps: Histogram[]): Histogram[] =>
  steps.filter((step) => step.startS >= startS && step.startS < startS + HOUR_S);

export function atThreshold(report: Report, histograms: Uint8Array, thresholdDb: number): Figures {
  const stepS = coarsestHistogramStepS(report);
  const startsS = rowsAt(report, stepS);
  const rows = new Map(startsS.map((startS, row) => [startS, row]));
  const pct = new Float32Array(report.channels.length * startsS.length);
  const coveredS = new Float32Array(pct.length);
  const weightsS = new Float32Array(pct.length);
  const channels = report.channels.map((channel, index) => {
    const steps = histogramsOf(channel, histograms);
    const busyS = steps.map((step) => (isObserved(step) ? lookedAtS(step) * busyShare(step, thresholdDb) : 0));
    steps.forEach((step, k) => {
      const row = rows.get(Math.floor(step.startS / stepS) * stepS);
      if (row === undefined) return;
      const cell = index * startsS.length + row;
      const beforeS = weightsS[cell] ?? 0;
      const afterS = beforeS + lookedAtS(step);
      pct[cell] = ((pct[cell] ?? 0) * beforeS + 100 * (busyS[k] ?? 0)) / afterS;
      weightsS[cell] = afterS;
      coveredS[cell] = (coveredS[cell] ?? 0) + step.coveredS;
    });
    const startS = busyHourStartS(steps, busyS, channel.histogramStepS);
    return {
      ...channel,
      share: shareOfPeriod(channel, thresholdDb),
      ownPct: null,
      busyHour: startS === null ? null : shareOver(hourFrom(startS, steps), thresholdDb),
      busyHourStartS: startS,
      thresholdDb,
      flags: channel.flags.filter((flag) => flag !== "mixed_threshold"),
      transmissionS: null,
      // As in a report that is made at this threshold, a user who is wholly under it is none.
      users: channel.users
        .map((user) => ({ ...user, share: shareOfPeriod(channel, thresholdDb, user) }))
        .filter((user) => user.share?.pct),
    };
  });
  return { thresholdDb, stepS, startsS, pct, coveredS, channels };
}
