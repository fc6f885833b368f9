import { causes } from "../data/causes";
import { linkButton, section, type Content } from "../dom";
import { duration, fixed, interval, mhz, NOT_OBSERVED, pct } from "../format";
import type { Channel } from "../model";
import type { State } from "../state";
import { FIRST_ROWS, SortedTable } from "./sortedTable";

interface Column {
  heading: string;
  key: (channel: Channel) => number | string | null | undefined;
  text: (channel: Channel, index: number) => Content;
}

export function channelLink(state: State, index: number, text = mhz(state.channelAt(index).frequencyHz)): HTMLElement {
  return linkButton(text, () => state.select(index));
}

/** The main figures come first, since a phone shows only the first columns at once. */
function columns(state: State): Column[] {
  const all: Column[] = [
    { heading: ">MHz", key: (each) => each.frequencyHz, text: (_, index) => channelLink(state, index) },
    {
      heading: ">Busy %",
      key: (each) => each.share?.pct,
      text: (each) => (each.share ? pct(each.share.pct) : NOT_OBSERVED),
    },
    { heading: ">95 % interval", key: (each) => each.share?.highPct, text: (each) => interval(each.share) },
    { heading: ">Own %", key: (each) => each.ownPct ?? each.share?.pct, text: (each) => pct(each.ownPct) },
    { heading: "Name", key: (each) => each.name || null, text: (each) => each.name },
    { heading: "Type of user", key: (each) => each.userType, text: (each) => each.userType },
    { heading: "Also seen", key: (each) => causes(each) || null, text: causes },
    { heading: ">Busy hour %", key: (each) => each.busyHour?.pct, text: (each) => pct(each.busyHour?.pct) },
    {
      heading: ">Busy hour from",
      key: (each) => each.busyHourStartS,
      text: (each) =>
        each.busyHourStartS !== null && each.busyHour?.pct ? state.zone.dayTime(each.busyHourStartS) : "–",
    },
    {
      heading: `>Threshold ${state.channel.unit}`,
      key: (each) => each.thresholdDb,
      text: (each) => fixed(each.thresholdDb),
    },
    {
      heading: `>Highest ${state.channel.unit}`,
      key: (each) => each.levelMaxDb,
      text: (each) => fixed(each.levelMaxDb),
    },
    { heading: ">Revisit", key: (each) => each.revisitS, text: (each) => duration(each.revisitS) },
    { heading: ">Seen %", key: (each) => each.coveredPct, text: (each) => fixed(each.coveredPct, 0) },
  ];
  return all.filter(
    (column) => column.heading.startsWith(">") || state.report.channels.some((channel) => column.key(channel)),
  );
}

export function channelTable(state: State): HTMLElement {
  const all = columns(state);
  const many = state.report.channels.length > FIRST_ROWS;
  const tellsOwn = state.report.channels.every((channel) => channel.share === null || channel.ownPct !== null);
  const busiestBy = tellsOwn ? ">Own %" : ">Busy %";
  const byIndex = all.map((column) => ({
    heading: column.heading,
    key: (index: number) => column.key(state.channelAt(index)),
    text: (index: number) => column.text(state.channelAt(index), index),
  }));
  const grid = new SortedTable(byIndex, many ? busiestBy : null, "channels. The CSV has them all.");
  state.on(["threshold", "range"], () => grid.show(state.shown));
  return section("channels", "Channels", grid.element);
}
