// As Core/Analysis/BusyHours.cs, which gives the reasons.
import { isObserved, lookedAtS, type Histogram } from "./unpack";

export const HOUR_S = 3600;
const MOST_OVERHANG_S = 300;
const ROUNDING_S = 0.001;

interface Slide {
  startS: number;
  coveredS: number;
  lookedAtS: number;
  busyS: number;
  weightS2: number;
}

interface Candidate {
  startS: number;
  share: number;
  rank: number;
}

/** Null when no hour is covered well enough, or the steps are too coarse to tell. */
export function busyHourStartS(steps: Histogram[], busyS: number[], stepS: number): number | null {
  if (HOUR_S % stepS !== 0) return null;
  let slideS = stepS;
  while (slideS < 60 || HOUR_S % slideS !== 0) slideS += stepS;

  let best: Candidate | null = null;
  let window: Slide[] = [];
  for (const slide of slidesOf(steps, busyS, slideS)) {
    window = [...window.filter((earlier) => earlier.startS > slide.startS - HOUR_S), slide];
    const candidate = candidateOf(window, slideS);
    if (candidate !== null && (best === null || isBetter(candidate, best))) best = candidate;
  }
  return best?.startS ?? null;
}

function isBetter(one: Candidate, other: Candidate): boolean {
  return one.rank > other.rank || (one.rank === other.rank && one.share > other.share + 1e-9);
}

function slidesOf(steps: Histogram[], busyS: number[], slideS: number): Iterable<Slide> {
  const slides = new Map<number, Slide>();
  steps.forEach((step, k) => {
    const startS = Math.floor(step.startS / slideS) * slideS;
    const slide = slides.get(startS) ?? { startS, coveredS: 0, lookedAtS: 0, busyS: 0, weightS2: 0 };
    slide.coveredS += step.coveredS;
    slide.lookedAtS += lookedAtS(step);
    slide.busyS += busyS[k] ?? 0;
    slide.weightS2 += isObserved(step) ? step.coveredS ** 2 / step.observations : 0;
    slides.set(startS, slide);
  });
  return slides.values();
}

function candidateOf(window: Slide[], slideS: number): Candidate | null {
  const sum = (value: (slide: Slide) => number): number => window.reduce((total, slide) => total + value(slide), 0);
  const observed = window.filter((slide) => slide.coveredS > 0);
  const first = observed[0];
  const last = observed.at(-1);
  const coveredS = sum((slide) => slide.coveredS);
  if (first === undefined || last === undefined || coveredS <= HOUR_S / 2 + ROUNDING_S) return null;

  const endS = (window.at(-1) ?? last).startS + slideS;
  const startS = endS - HOUR_S;
  const lateS = first.startS - startS + Math.max(0, slideS - first.coveredS);
  const earlyS = endS - last.startS - last.coveredS;
  const revisitS = sum((slide) => slide.weightS2) / coveredS;
  const allowedS = Math.max(revisitS, Math.min(MOST_OVERHANG_S, slideS / 3));
  const share = sum((slide) => slide.busyS) / sum((slide) => slide.lookedAtS);
  const hangsOver = Math.max(lateS, earlyS) >= allowedS - ROUNDING_S;
  return hangsOver ? { startS: first.startS, share, rank: observed.length } : { startS, share, rank: Infinity };
}
