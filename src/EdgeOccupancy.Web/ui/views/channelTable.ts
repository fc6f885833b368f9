import { causes } from "../data/causes";
import { button, controls, el, fill, note, section, table, type Content } from "../dom";
import { duration, fixed, interval, mhz, NOT_OBSERVED, pct } from "../format";
import type { Channel } from "../model";
import type { State } from "../state";

const FIRST_ROWS = 40;
const MORE_ROWS = 500;
const ALL_PRINTED_UP_TO = 300;

interface Column {
  heading: string;
  key: (channel: Channel) => number | string | null | undefined;
  text: (channel: Channel, index: number) => Content;
}

export function channelLink(state: State, index: number, text = mhz(state.channelAt(index).frequencyHz)): HTMLElement {
  const link = button(text, () => state.select(index));
  link.className = "link";
  return link;
}

function columns(state: State): Column[] {
  const all: Column[] = [
    { heading: ">MHz", key: (each) => each.frequencyHz, text: (_, index) => channelLink(state, index) },
    { heading: "Name", key: (each) => each.name || null, text: (each) => each.name },
    { heading: "Type of user", key: (each) => each.userType, text: (each) => each.userType },
    {
      heading: ">Busy %",
      key: (each) => each.share?.pct,
      text: (each) => (each.share ? pct(each.share.pct) : NOT_OBSERVED),
    },
    { heading: ">95 % interval", key: (each) => each.share?.highPct, text: (each) => interval(each.share) },
    { heading: ">Own %", key: (each) => each.ownPct ?? each.share?.pct, text: (each) => pct(each.ownPct) },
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
  const body = el("div");
  const shown = columns(state);
  const many = state.report.channels.length > FIRST_ROWS;
  const tellsOwn = state.report.channels.every((channel) => channel.share === null || channel.ownPct !== null);
  const busiestBy = tellsOwn ? ">Own %" : ">Busy %";
  let sortBy = many ? shown.findIndex((column) => column.heading === busiestBy) : 0;
  let falling = many;
  let limit = FIRST_ROWS;
  const compare = (a: number, b: number) => {
    const [first, second] = [a, b].map((index) => shown[sortBy]?.key(state.channelAt(index)));
    // What is unknown goes last, whichever way the rest runs.
    if (first == null || second == null) return Number(first == null) - Number(second == null);
    const rising =
      typeof first === "string" ? first.localeCompare(String(second), "en", { numeric: true }) : first - Number(second);
    return falling ? -rising : rising;
  };
  const sortOn = (column: number, isNumeric: boolean) => {
    falling = column === sortBy ? !falling : column > 0 && isNumeric;
    sortBy = column;
    draw();
  };
  const draw = () => {
    const rows = state.shown.toSorted(compare).slice(0, limit);
    const grid = table(
      shown.map((column) => column.heading),
      rows.map((index) => shown.map((column) => column.text(state.channelAt(index), index))),
    );
    grid.querySelectorAll("th").forEach((heading, column) => {
      const direction = falling ? "descending" : "ascending";
      heading.ariaSort = column === sortBy ? direction : null;
      const sorter = button(heading.textContent, () => sortOn(column, heading.className === "number"));
      fill(heading, sorter);
    });
    const more = () => {
      limit += MORE_ROWS;
      draw();
    };
    const isCut = rows.length < state.shown.length;
    const total = state.shown.length.toLocaleString("en");
    fill(
      body,
      grid,
      isCut && note(`These are ${rows.length} of ${total} channels. The CSV has them all.`),
      isCut && controls(button("Show more", more)),
    );
  };
  state.on(["threshold", "range"], draw);
  addEventListener("beforeprint", () => {
    if (state.shown.length <= ALL_PRINTED_UP_TO) limit = Math.max(limit, ALL_PRINTED_UP_TO);
    draw();
  });
  return section("channels", "Channels", body);
}
