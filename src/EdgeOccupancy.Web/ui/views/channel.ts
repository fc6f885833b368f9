import * as Plot from "@observablehq/plot";
import {
  figure,
  gaps,
  GREY,
  highest,
  percentAxis,
  plot,
  RED,
  seriesColor,
  stepArea,
  tips,
  veilKey,
  veils,
} from "../charts";
import { explanations } from "../data/causes";
import { rowsAt } from "../data/figures";
import { ALL_LEVELS, busyShare, type Range } from "../data/levels";
import { controls, el, fill, labelled, legend, linkButton, note, section, swatch, table, type Content } from "../dom";
import { channelName, duration, fixed, interval, mhz, NOT_OBSERVED, pct, width as widthText } from "../format";
import type { Channel, User } from "../model";
import type { State } from "../state";

const OTHER = "#5b6570";

export const userName = (channel: Channel, user: User): string =>
  user.levelDb === null
    ? `${fixed(user.aboveDb, 0)} to ${fixed(user.upToDb, 0)} ${channel.unit}`
    : `about ${fixed(user.levelDb, 0)} ${channel.unit}`;

const userColor = (channel: Channel, classDb: number): string => {
  const index = channel.users.findIndex((user) => classDb > user.aboveDb && classDb <= user.upToDb);
  return index < 0 ? OTHER : seriesColor(index);
};

/** The left of Figure 2 of SM.1793. Users are stacked, so the outline is the total. */
function overTime(state: State): HTMLElement {
  const { channel, zone, figures } = state;
  const startsS = rowsAt(state.report, channel.histogramStepS);
  const steps = new Map(state.steps(channel).map((step) => [step.startS, step]));
  const series = (range: Range) =>
    startsS.map((startS) => {
      const step = steps.get(startS);
      return step ? 100 * busyShare(step, figures.thresholdDb, range) : null;
    });
  const total = series(ALL_LEVELS);
  const coveredShares = startsS.map((startS) => (steps.get(startS)?.coveredS ?? 0) / channel.histogramStepS);
  const users = channel.users.map(series);
  const sumOfUsers = (top: number, row: number) =>
    users.slice(0, top + 1).reduce((sum, user) => sum + (user[row] ?? 0), 0);
  const stacked = users.map((_, top) => total.map((value, row) => (value === null ? null : sumOfUsers(top, row))));
  const hasOthers = total.some((value, row) => (value ?? 0) - (stacked.at(-1)?.[row] ?? 0) > 1e-6);
  const tip = (row: number) => {
    const time = zone.dayTime(startsS[row] ?? 0);
    if (total[row] === null) return `${time}\n${NOT_OBSERVED}`;
    const byUser = channel.users.map((user, index) => `${pct(users[index]?.[row])} % ${userName(channel, user)}`);
    return [time, `${pct(total[row])} % in all`, ...byUser].join("\n");
  };
  return figure(
    `Occupancy over time, by user, in steps of ${duration(channel.histogramStepS)}`,
    (width) =>
      plot(width, {
        x: zone.axis(startsS, channel.histogramStepS, width / 80),
        y: percentAxis(highest(total)),
        marks: [
          gaps(total),
          hasOthers ? stepArea(total, OTHER) : null,
          ...stacked.map((values, index) => stepArea(values, seriesColor(index))).reverse(),
          veils(coveredShares),
          Plot.ruleY([0]),
          tips(startsS.length, tip),
        ],
      }),
    legend(
      ...channel.users.map((user, index) => swatch(seriesColor(index), userName(channel, user))),
      hasOthers && swatch(OTHER, channel.users.length > 0 ? "other levels" : "busy"),
      total.includes(null) && swatch("gap", NOT_OBSERVED),
      veilKey(coveredShares),
    ),
  );
}

export function levelAxes(channel: Channel, highestPct: number): Plot.PlotOptions {
  const thresholdDb = channel.thresholdDb ?? channel.firstClassDb;
  return {
    x: {
      domain: [
        Math.min(channel.firstClassDb - 2, thresholdDb - 2),
        Math.max(channel.firstClassDb + channel.levelsS.length, thresholdDb + 2),
      ],
      ticks: 6,
      label: `Level (${channel.unit})`,
    },
    y: {
      ...percentAxis(highestPct, "Time per dB (%), root scale"),
      type: "sqrt",
      nice: false,
      ticks: [0, 1, 5, 10, 25, 50, 100].filter((tick) => tick <= 1.05 * highestPct),
    },
  };
}

export const thresholdMark = (channel: Channel): Plot.Markish => [
  Plot.ruleX([channel.thresholdDb], { stroke: RED, strokeDasharray: "4 3", strokeWidth: 1.5 }),
  Plot.text([channel.thresholdDb], {
    x: Plot.identity,
    text: () => "threshold",
    frameAnchor: "top",
    textAnchor: "start",
    dx: 4,
    fill: RED,
    stroke: "white",
  }),
];

/** The right of Figure 2. */
function levels(channel: Channel): HTMLElement {
  const coveredS = channel.levelsS.reduce((sum, seconds) => sum + seconds, 0);
  const classes = channel.levelsS.map((seconds, k) => ({
    db: channel.firstClassDb + k,
    pct: (100 * seconds) / coveredS,
  }));
  type Class = (typeof classes)[number];
  return figure(
    "Distribution of levels",
    (width) =>
      plot(width, {
        ...levelAxes(channel, highest(classes.map((each) => each.pct))),
        marks: [
          Plot.rect(classes, {
            x1: (each: Class) => each.db - 0.95,
            x2: (each: Class) => each.db - 0.05,
            y1: 0,
            y2: "pct",
            fill: (each: Class) => (each.db > (channel.thresholdDb ?? -Infinity) ? userColor(channel, each.db) : GREY),
          }),
          Plot.ruleY([0]),
          thresholdMark(channel),
        ],
        color: { type: "identity" },
      }),
    legend(swatch(GREY, "idle")),
  );
}

function tiles({ channel, report, zone }: State): HTMLElement {
  const tile = (name: string, value: string, detail: string) =>
    el("div", { className: "tile" }, el("span", {}, name), el("b", {}, value), el("small", {}, detail));
  const { share, busyHour, busyHourStartS } = channel;
  const erlang = fixed((share?.pct ?? NaN) / 100, 3);
  const looks = channel.observations.toLocaleString("en");
  return el(
    "div",
    { className: "tiles" },
    tile("Occupancy", `${pct(share?.pct)} %`, `95 %: ${interval(share)} · ${erlang} Erlang`),
    channel.ownPct !== null && tile("Own use", `${pct(channel.ownPct)} %`, "without spill from neighbours"),
    busyHourStartS === null
      ? tile("Busy hour", "–", "not known")
      : tile("Busy hour", `${pct(busyHour?.pct)} %`, `from ${zone.dayTime(busyHourStartS)} · ${interval(busyHour)}`),
    tile("Mean transmission", duration(channel.transmissionS), `revisit time ${duration(channel.revisitS)}`),
    tile(
      "Observed",
      `${fixed(channel.coveredPct)} %`,
      `of the period of ${duration(report.period.dueS)} · ${looks} looks`,
    ),
  );
}

function byUser(channel: Channel): HTMLElement {
  const rows = channel.users.map((user, index) => [
    swatch(seriesColor(index), userName(channel, user)),
    pct(user.share?.pct),
    interval(user.share),
  ]);
  const grid = table(["User", ">Occupancy %", ">95 % interval"], rows);
  return el("div", {}, el("h3", {}, "Users, told apart by level"), grid);
}

function byDay({ channel, report, zone }: State): HTMLElement {
  const rows = report.days.map((date, index) => {
    const day = channel.days[index];
    const busyHourStart = day?.busyHourStartS ? zone.time(day.busyHourStartS) : "–";
    return [date, day ? pct(day.pct) : NOT_OBSERVED, pct(day?.busyHourPct), busyHourStart];
  });
  return el("div", {}, el("h3", {}, "By day"), table(["Date", ">Occupancy %", ">Busy hour %", ">from"], rows));
}

function breakdown(state: State): HTMLElement {
  const { channel, figures } = state;
  const showsDays = channel.days.length > 1 && figures.thresholdDb === null;
  return el("div", { className: "pair" }, channel.users.length > 0 && byUser(channel), showsDays && byDay(state));
}

function facts(channel: Channel): HTMLElement {
  const items = [
    `${widthText(channel.bandwidthHz)} wide`,
    `type of user: ${channel.userType ?? "missing"}`,
    ...(channel.thresholdDb === null ? [] : [`threshold ${fixed(channel.thresholdDb)} ${channel.unit}`]),
    ...channel.flags.map((flag) => flag.replace("_", " ")),
  ];
  return note(items.join(" · "));
}

function results(state: State): Content[] {
  const { channel, report } = state;
  if (channel.share === null) return [el("p", {}, "This channel was never observed, so nothing is known of it.")];
  return [
    tiles(state),
    ...explanations(channel).map((text) => el("p", { className: "cause" }, text)),
    el("div", { className: "pair wide-left" }, overTime(state), levels(channel)),
    channel.histogramStepS > report.map.stepS &&
      note(
        `To keep this file small, its level histograms have a step of ${duration(channel.histogramStepS)}. ` +
          "For more detail, report a shorter period, or name the channel with --channel.",
      ),
    breakdown(state),
  ];
}

/** Opens only a channel that holds the frequency: any other would be taken for it. */
function goTo(state: State): HTMLElement {
  const { channels } = state.report;
  const problem = el("span", { className: "missing", role: "status" });
  const open = () => {
    if (typed.value === "") return;
    const hz = 1e6 * typed.valueAsNumber;
    const apartHz = (index: number) => Math.abs(state.channelAt(index).frequencyHz - hz);
    const nearestFirst = [...channels.keys()].sort((a, b) => apartHz(a) - apartHz(b));
    const holding = nearestFirst.find((index) => apartHz(index) <= state.channelAt(index).bandwidthHz / 2);
    if (holding !== undefined) {
      state.select(holding, false);
      return;
    }
    const [nearest = 0] = nearestFirst;
    const link = linkButton(channelName(state.channelAt(nearest)), () => state.select(nearest));
    fill(problem, `${typed.value} MHz was not measured. The nearest channel is `, link, ".");
  };
  const typed = el("input", { type: "number", id: "frequency", step: "any", onchange: open });
  state.on(["channel"], () => {
    typed.value = mhz(state.channel.frequencyHz);
    fill(problem);
  });
  return controls(labelled("Go to (MHz)", typed), problem);
}

export function channelDetail(state: State): HTMLElement {
  const title = el("span");
  const body = el("div");
  state.on(["threshold", "channel"], () => {
    const { channel } = state;
    title.textContent = `Channel ${channelName(channel)}`;
    fill(body, facts(channel), ...results(state));
  });
  const result = section("channel", "", goTo(state), body);
  result.firstElementChild?.append(title);
  return result;
}
