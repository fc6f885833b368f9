import { CodeColours } from "../data/codes";
import { el, fill } from "../dom";
import type { State } from "../state";
import { band } from "./band";
import { channelDetail } from "./channel";
import { channelTable } from "./channelTable";
import { assignments, campaigns } from "./comparisons";
import { complaint } from "./complaint";
import { emitters } from "./emitters";
import { cautions, findings, heading, survey } from "./overview";
import { patterns, propagation } from "./patterns";
import { timeline } from "./timeline";
import { toolbar } from "./toolbar";
import type { ReportSource } from "./verdict";

export function showReport(state: State, into: HTMLElement, source: ReportSource): void {
  const { report } = state;
  const colours = new CodeColours(report);
  fill(
    into,
    heading(state),
    findings(state),
    survey(state),
    cautions(state),
    el(
      "div",
      {},
      toolbar(state),
      band(state),
      channelDetail(state),
      emitters(state, colours),
      timeline(state, colours),
      complaint(state, source),
      channelTable(state),
    ),
    assignments(state),
    campaigns(state),
    patterns(state),
    propagation(state),
    el(
      "footer",
      {},
      "A channel is busy while its level is strictly above the threshold. Occupancy is busy time over observed time. ",
      "A 95 % interval says how far that may lie from the time for which the channel was really busy. " +
        `Made by ${report.software}.`,
    ),
  );
}
