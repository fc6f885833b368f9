import type { Log, Period, Transmission } from "../model";
import { nearestChannel } from "./places";

/** The transmissions on one frequency. */
export interface Row {
  frequencyHz: number;
  entries: Transmission[];
  onS: number;
}

/** The part of a row's height that one colour fills, over a run of pixel columns. */
export interface Block {
  colour: string;
  first: number;
  end: number;
  bottom: number;
  height: number;
}

/** As the analysis has it: the most by which two measurements of one centre differ. */
export const toleranceHz = (widthHz: number): number => Math.max(1500, widthHz / 4);

/** It is named as the list of emitters has it, where that can be found. */
function rowOf(entries: Transmission[], emittersHz: number[]): Row {
  const { frequencyHz = 0, bandwidthHz = 0 } = entries[entries.length >> 1] ?? {};
  const emitterHz = emittersHz[nearestChannel(frequencyHz, emittersHz)] ?? Infinity;
  const isListed = Math.abs(emitterHz - frequencyHz) <= toleranceHz(bandwidthHz);
  const onS = entries.reduce((sum, each) => sum + each.durationS, 0);
  return { frequencyHz: isListed ? emitterHz : frequencyHz, entries, onS };
}

/** In rising order of frequency. */
export function rowsOf(entries: Transmission[], emittersHz: number[]): Row[] {
  const groups: Transmission[][] = [];
  for (const each of entries.toSorted((a, b) => a.frequencyHz - b.frequencyHz)) {
    const group = groups.at(-1) ?? [];
    const first = group[0];
    const reachHz = 2 * toleranceHz(Math.min(each.bandwidthHz, first?.bandwidthHz ?? 0));
    if (first && each.frequencyHz - first.frequencyHz <= reachHz) group.push(each);
    else groups.push([each]);
  }
  return groups.map((group) => rowOf(group, emittersHz));
}

function without([fromS, toS]: Period, periods: Period[]): Period[] {
  const rest: Period[] = [];
  let nextS = fromS;
  for (const [startS, endS] of periods.toSorted((a, b) => a[0] - b[0])) {
    rest.push([nextS, Math.min(startS, toS)]);
    nextS = Math.max(nextS, endS);
  }
  rest.push([nextS, toS]);
  return rest.filter(([startS, endS]) => endS > startS);
}

/** The times in a view at which a frequency was not being logged, and those at which the log is not whole. */
export function gapsOf(log: Log, hz: number, view: Period): { none: Period[]; part: Period[] } {
  const ranges = log.ranges.filter((range) => hz >= range.lowHz && hz <= range.highHz);
  const whole = ranges.flatMap((range) => range.wholeS);
  const none = without(view, [...whole, ...ranges.flatMap((range) => range.partS)]);
  return { none, part: without(view, [...whole, ...none]) };
}

function sharesByColour(
  row: Row,
  [fromS, toS]: Period,
  columns: number,
  colourOf: (code: string) => string,
): Map<string, Float32Array> {
  const byColour = new Map<string, Float32Array>();
  const columnAt = (utcS: number) => (columns * (utcS - fromS)) / (toS - fromS);
  for (const each of row.entries) {
    const from = Math.max(0, columnAt(each.startS));
    const to = Math.min(columns, columnAt(each.startS + Math.max(each.durationS, 0.001)));
    if (to <= from) continue;
    const colour = colourOf(each.code);
    const shares = byColour.get(colour) ?? new Float32Array(columns);
    byColour.set(colour, shares);
    for (let column = Math.floor(from); column < to; column++) {
      shares[column] = (shares[column] ?? 0) + Math.min(to, column + 1) - Math.max(from, column);
    }
  }
  return byColour;
}

/**
 * A pixel column is filled as high as the share of its time that was busy. Whole bars of one pixel would make a week
 * of light traffic look solid. The least height keeps a lone click in sight.
 */
export function blocksOf(row: Row, view: Period, columns: number, colourOf: (code: string) => string): Block[] {
  const leastHeight = 0.2;
  const byColour = [...sharesByColour(row, view, columns, colourOf)];
  const heightOf = (share = 0) => (share > 0 ? Math.max(leastHeight, Math.min(1, Math.round(20 * share) / 20)) : 0);
  const blocks: Block[] = [];
  const latest = new Map<string, Block>();
  for (let column = 0; column < columns; column++) {
    const total = byColour.reduce((sum, [, shares]) => sum + heightOf(shares[column]), 0);
    let bottom = 0;
    for (const [colour, shares] of byColour) {
      const height = heightOf(shares[column]) / Math.max(1, total);
      const before = latest.get(colour);
      if (before?.end === column && before.bottom === bottom && before.height === height) before.end++;
      else if (height > 0) {
        const block = { colour, first: column, end: column + 1, bottom, height };
        blocks.push(block);
        latest.set(colour, block);
      }
      bottom += height;
    }
  }
  return blocks;
}
