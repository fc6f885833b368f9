import type { Channel, Share, User } from "../model";
import { isObserved, lookedAtS, type Histogram } from "./unpack";

export type Range = Pick<User, "aboveDb" | "upToDb">;

export const ALL_LEVELS: Range = { aboveDb: -Infinity, upToDb: Infinity };

export function sumAbove(firstClassDb: number, values: number[], aboveDb: number): number {
  let sum = 0;
  for (let k = Math.max(0, aboveDb + 1 - firstClassDb); k < values.length; k++) sum += values[k] ?? 0;
  return sum;
}

/**
 * The share of a step that was busy within a range of levels. At the recorded threshold, the busy observations are the
 * strongest. With masked time it is the least that the share can have been.
 */
export function busyShare(step: Histogram, thresholdDb: number | null, range = ALL_LEVELS): number {
  const above = (db: number) => sumAbove(step.firstClassDb, step.counts, db);
  const busy = thresholdDb === null ? step.busy : above(thresholdDb);
  const looks = step.observations * (1 + step.maskedS / step.coveredS);
  if (range === ALL_LEVELS) return busy / looks;
  const busyInRange = Math.max(0, Math.min(busy, above(range.aboveDb)) - above(range.upToDb));
  return busyInRange / looks;
}

/** Wilson's interval: the cautious form, which takes every observation for a separate chance. */
export function cautious(share: number, observations: number): Share | null {
  if (!(observations > 0)) return null;
  const unseen = 1.959964 ** 2 / observations;
  const middle = (share + unseen / 2) / (1 + unseen);
  const half = Math.sqrt(unseen * share * (1 - share) + unseen ** 2 / 4) / (1 + unseen);
  return {
    pct: 100 * share,
    lowPct: 100 * Math.max(0, Math.min(share, middle - half)),
    highPct: 100 * Math.min(1, Math.max(share, middle + half)),
  };
}

/** From a share of the covered time to one of all the time looked at, in which masked time may be idle or busy. */
function withMasked(share: Share | null, coveredS: number, maskedS: number): Share | null {
  if (share === null) return null;
  const covered = coveredS / (coveredS + maskedS);
  return {
    pct: covered * share.pct,
    lowPct: covered * share.lowPct,
    highPct: covered * share.highPct + 100 * (1 - covered),
  };
}

/** Steps are weighted by the time that was looked at. */
export function shareOver(steps: Histogram[], thresholdDb: number | null, range = ALL_LEVELS): Share | null {
  let busyS = 0;
  let coveredS = 0;
  let weightS2 = 0;
  const maskedS = steps.reduce((sum, step) => sum + step.maskedS, 0);
  for (const step of steps.filter(isObserved)) {
    busyS += lookedAtS(step) * busyShare(step, thresholdDb, range);
    coveredS += step.coveredS;
    weightS2 += step.coveredS ** 2 / step.observations;
  }
  return withMasked(cautious(Math.min(1, busyS / coveredS), coveredS ** 2 / weightS2), coveredS, maskedS);
}

export function shareOfPeriod(channel: Channel, thresholdDb: number, range = ALL_LEVELS): Share | null {
  const aboveS = (db: number) => sumAbove(channel.firstClassDb, channel.levelsS, db);
  const busyS = Math.max(0, aboveS(Math.max(thresholdDb, range.aboveDb)) - aboveS(range.upToDb));
  const coveredS = aboveS(-Infinity);
  return withMasked(cautious(busyS / coveredS, channel.effectiveObservations), coveredS, channel.maskedS);
}

/** The share of the time, in percent, by class. */
export function distribution(steps: Histogram[]): Map<number, number> {
  const coveredS = steps.reduce((sum, step) => sum + step.coveredS, 0);
  const shares = new Map<number, number>();
  for (const step of steps) {
    step.counts.forEach((count, k) => {
      const classDb = step.firstClassDb + k;
      const ofStepPct = (100 * count) / step.observations;
      const ofAllPct = (ofStepPct * step.coveredS) / coveredS;
      shares.set(classDb, (shares.get(classDb) ?? 0) + ofAllPct);
    });
  }
  return shares;
}

export const meanLevelDb = (step: Histogram): number =>
  step.counts.reduce((sum, count, k) => sum + count * (step.firstClassDb + k - 0.5), 0) / step.observations;
