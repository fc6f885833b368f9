import { el, section, type Content } from "../dom";
import { count, duration, fixed, mhz, span } from "../format";
import type { Channel, Site } from "../model";
import type { State } from "../state";

const MOST_LISTED = 6;

const listed = (items: string[]): string =>
  items.slice(0, MOST_LISTED).join("; ") +
  (items.length > MOST_LISTED ? `; and ${items.length - MOST_LISTED} more` : "");

const isBrief = ({ report }: State): boolean => report.durationS < 600;

/** The period that was asked for, which coverage is a share of. */
function period(state: State): string {
  const { period, startS, endS } = state.report;
  return state.zone.period([period.fromS ?? startS, period.toS ?? endS], isBrief(state));
}

/** Where the period reaches beyond the records, the share within them is given too. */
function observed(state: State): string {
  const { channels, period, startS, endS } = state.report;
  const ofPeriod = `${span(
    channels.map((channel) => channel.coveredPct),
    fixed,
  )} % of the period`;
  const isAlike = duration(period.dueWhileMeasuredS) === duration(period.dueS);
  if (isAlike || period.dueWhileMeasuredS === 0) return ofPeriod;
  const sharesPct = channels.map((channel) =>
    Math.min(100, (channel.coveredPct * period.dueS) / period.dueWhileMeasuredS),
  );
  const measured = `${duration(period.dueWhileMeasuredS)} from ${state.zone.period([startS, endS], isBrief(state))}`;
  return `${ofPeriod}, and ${span(sharesPct, fixed)} % of the ${measured}`;
}

export function heading(state: State): HTMLElement {
  const { report } = state;
  return el(
    "header",
    {},
    el("p", { className: "kicker" }, "Frequency channel occupancy · ITU-R SM.1793"),
    el("h1", {}, report.site.name ?? listed(report.bands.map((band) => band.name))),
    el("p", { className: "period" }, `${period(state)} · all times in ${report.zone}`),
  );
}

export const findings = ({ report }: State): HTMLElement =>
  section("findings", "Findings", el("ul", {}, ...report.findings.map((text) => el("li", {}, text))));

export function cautions({ report }: State): HTMLElement {
  const items = report.cautions.map((caution) => {
    const clause = caution.clause && el("span", { className: "clause" }, ` SM.1793\u00a0${caution.clause}`);
    return el("li", { className: caution.distorts ? "distorts" : "" }, caution.text, clause);
  });
  return section("cautions", "Read with care", el("ul", {}, ...items));
}

function facts(items: [name: string, value: Content][]): HTMLElement {
  const terms = items.flatMap(([name, value]) => [
    el("dt", {}, name),
    el("dd", { className: value ? "" : "missing" }, value || "missing"),
  ]);
  return el("dl", {}, ...terms);
}

function coordinates({ latitudeDeg, longitudeDeg }: Site): string | null {
  if (latitudeDeg === null || longitudeDeg === null) return null;
  const degrees = (value: number, positive: string, negative: string) =>
    `${Math.abs(value).toFixed(5)}° ${value < 0 ? negative : positive}`;
  return `${degrees(latitudeDeg, "N", "S")}, ${degrees(longitudeDeg, "E", "W")}`;
}

function siteFacts({ report }: State): HTMLElement {
  const { site } = report;
  const nodes = report.nodes.map((node) => `node ${node}`);
  return facts([
    ["Location", site.name],
    ["Coordinates", coordinates(site)],
    ["Antenna type", site.antenna],
    ["Antenna position", site.antennaPosition],
    ["Obstructions", site.obstructions],
    ["Equipment", listed([...nodes, ...report.equipment])],
  ]);
}

function measurementFacts(state: State): HTMLElement {
  const { channels, thresholdRule } = state.report;
  const spanOf = (value: (channel: Channel) => number | null, format: (value: number) => string) =>
    span(channels.map(value), format);
  const frequencies = spanOf((channel) => channel.frequencyHz, mhz);
  const thresholds = spanOf((channel) => channel.thresholdDb, fixed);
  const busyHours = spanOf((channel) => channel.busyHour?.pct ?? null, fixed);
  const userTypes = channels.map((channel) => channel.userType).filter((type) => type !== null);
  return facts([
    ["Period", `${period(state)} (${duration(state.report.period.dueS)})`],
    ["Observed", observed(state)],
    ["Frequencies", `${count(channels.length, "channel")}, ${frequencies} MHz`],
    ["Type of user", listed([...new Set(userTypes)])],
    ["Threshold", thresholds ? `${thresholds} ${channels[0]?.unit} (${thresholdRule})` : thresholdRule],
    ["Busy hour", busyHours ? `${busyHours} % by channel` : "none: no hour was more than half observed"],
    ["Revisit time", spanOf((channel) => channel.revisitS, duration)],
  ]);
}

/** The items of SM.1793 2.2 and 2.9.2. */
export function survey(state: State): HTMLElement {
  const site = section("site", "Site", siteFacts(state));
  const measurement = section("measurement", "Measurement", measurementFacts(state));
  return el("div", { className: "pair" }, site, measurement);
}
