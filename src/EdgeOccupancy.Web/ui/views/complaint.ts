import * as Plot from "@observablehq/plot";
import { figure, GREY, highest, plot, RED } from "../charts";
import { distribution, shareOver } from "../data/levels";
import { liesOutside } from "../data/reportUrl";
import { isObserved, type Histogram } from "../data/unpack";
import { el, fill, legend, note, section, swatch, table, type Content } from "../dom";
import { channelName, duration, interval, NOT_OBSERVED, pct } from "../format";
import type { Channel, Period, Share } from "../model";
import type { State } from "../state";
import { levelAxes, thresholdMark, userName } from "./channel";
import { complaintTimes } from "./complaintTimes";
import { verdict, type ReportSource } from "./verdict";

const DAY_S = 86400;

const coveredS = (steps: Histogram[]): number => steps.reduce((sum, step) => sum + step.coveredS, 0);

function relation(share: Share, other: Share): string {
  if (share.lowPct > other.highPct) return "more than";
  if (share.highPct < other.lowPct) return "less than";
  return "not clearly different from";
}

function comparison(name: string, then: Share | null, other: Share | null, usual: Share | null): string {
  if (!then) return `${name} was not observed at the times complained of, so this measurement says nothing about them.`;
  const against = (share: Share) => `${relation(then, share)} the ${pct(share.pct)} %`;
  return (
    `At the times complained of, ${name} was busy ${pct(then.pct)} % of the time` +
    (other ? `, which is ${against(other)} at other times` : "") +
    (usual ? `, and ${against(usual)} in the same hours of other days.` : ".")
  );
}

function result(state: State, periods: Period[]): Content[] {
  const { channel, zone } = state;
  const stepS = channel.histogramStepS;
  const { thresholdDb } = state.figures;
  const steps = state.stepsLookedAt(channel);
  const isThen = (step: Histogram) => periods.some(([fromS, toS]) => step.startS < toS && step.startS + stepS > fromS);
  const then = steps.filter(isThen);
  // They may well have been observed: the warning above says that the period leaves them out.
  if (then.length === 0 && periods.some((period) => liesOutside(state.report, period))) return [];
  const other = steps.filter((step) => !isThen(step));
  const hours = new Set(then.map((step) => zone.localS(step.startS) % DAY_S));
  const usual = other.filter((step) => hours.has(zone.localS(step.startS) % DAY_S));
  const row = (name: string, part: Histogram[]) => [
    name,
    duration(coveredS(part)),
    part.some(isObserved) ? pct(shareOver(part, thresholdDb)?.pct) : NOT_OBSERVED,
    interval(shareOver(part, thresholdDb)),
    ...channel.users.map((user) => pct(shareOver(part, thresholdDb, user)?.pct)),
  ];
  const shareOf = (part: Histogram[]) => shareOver(part, thresholdDb);
  const sentence = comparison(channelName(channel), shareOf(then), shareOf(other), shareOf(usual));
  const userHeadings = channel.users.map((user) => `>User at ${userName(channel, user)} (%)`);
  const rows = [row("Times complained of", then)];
  if (usual.length > 0) rows.push(row("Same hours, other days", usual));
  rows.push(row("All other times", other));
  return [
    el("h3", {}, "The channel at those times"),
    el("p", {}, sentence),
    note(`Every step of ${duration(stepS)} that touches these times counts as theirs.`),
    table(["", ">Observed", ">Occupancy %", ">95 % interval", ...userHeadings], rows),
    then.some(isObserved) && levelsCompared(channel, then, other),
  ];
}

function levelsCompared(channel: Channel, then: Histogram[], other: Histogram[]): HTMLElement {
  const levelsThen = [...distribution(then)];
  const levelsOther = [...distribution(other)];
  const highestPct = highest([...levelsThen, ...levelsOther].map(([, share]) => share));
  const bars = (levels: [number, number][], leftDb: number, fill: string) =>
    Plot.rect(levels, {
      x1: ([db]) => db - leftDb,
      x2: ([db]) => db - leftDb + 0.45,
      y1: 0,
      y2: ([, share]) => share,
      fill,
    });
  return figure(
    "Levels then and at other times",
    (width) =>
      plot(width, {
        ...levelAxes(channel, highestPct),
        marks: [bars(levelsOther, 0.95, GREY), bars(levelsThen, 0.5, RED), Plot.ruleY([0]), thresholdMark(channel)],
      }),
    legend(swatch(RED, "times complained of"), swatch(GREY, "all other times")),
  );
}

export function complaint(state: State, source: ReportSource): HTMLElement {
  const { zone } = state;
  const body = el("div");
  const whole = section("complaint", "The complaint", complaintTimes(state, source), body);
  const draw = () => {
    const { periods } = state;
    whole.classList.toggle("unprinted", periods.length === 0);
    if (periods.length > 0) {
      fill(body, ...verdict(state, source.url), ...result(state, periods));
      return;
    }
    const invitation =
      `Add the times complained of, in ${zone.name}, ` +
      `to see how busy ${channelName(state.channel)} was then and at which levels, and to look for the cause.`;
    fill(body, note(invitation));
  };
  state.on(["threshold", "channel", "complaint"], draw);
  return whole;
}
