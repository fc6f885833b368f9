import { count, pct } from "../format";
import type { Choices, View } from "./address";
import { isoOf, planFailed, shortTime, updateFailed, type Alert, type Fleet, type Member } from "./model";
import { HOUR_S, nowS } from "./question";

/** The hub's own alerts carry this in place of a node's id. */
const HUB = "(hub)";
const POOR_COVERAGE_PCT = 80;
const MOST_ALIKE = 3;
const NEWS_FOR_S = 86_400;
const NEWS_KINDS = ["new_emitter", "activity", "occupancy"];
const ON_AIR_KINDS = [...NEWS_KINDS, "noise"];

/** As many changes as the route for alerts gives. */
const KEPT_CHANGES = 500;

/** One line of the first screen, and the place that it leads to. */
export interface Concern {
  label: string;
  subject: string;
  detail: string;
  isUrgent: boolean;
  view: View;
  choices: Choices;
}

const inWords = (kind: string): string => kind.replaceAll("_", " ");

const minuteOf = (iso: string): string => shortTime(iso).slice(0, 16);

function ofNode(member: Member, label: string, detail: string, isUrgent: boolean): Concern {
  return { label, subject: member.node, detail, isUrgent, view: "nodes", choices: { find: member.node } };
}

function ofFault(alert: Alert): Concern {
  return {
    label: inWords(alert.kind),
    subject: alert.node === HUB ? "This hub" : alert.node,
    detail: `${alert.message ?? ""} Since ${minuteOf(alert.time_utc)}.`,
    isUrgent: true,
    view: "alerts",
    choices: { find: alert.node },
  };
}

/** Leads to the alert's band, in the hour of the record that raised it. */
function ofSignal(alert: Alert, fleet: Fleet, remark: string): Concern {
  // Where a node has two bands of one name, its alerts add " from" and a frequency.
  const names = fleet.overview.bands.map((band) => band.name);
  const band =
    names.find((name) => name === alert.band) ?? names.find((name) => alert.band?.startsWith(`${name} from`));
  const hourEndS = HOUR_S * Math.ceil(Date.parse(alert.time_utc) / 1000 / HOUR_S);
  const isNewEmitter = alert.kind === "new_emitter";
  return {
    label: inWords(alert.kind),
    subject: alert.node,
    detail: `${alert.message ?? alert.band ?? ""} ${remark}`,
    isUrgent: false,
    view: isNewEmitter ? "emitters" : "map",
    choices: { band, period: "1h", to: hourEndS < nowS(fleet) ? isoOf(hourEndS) : null, compare: alert.node },
  };
}

/** An alert holds its emitters only as text, like "PMR446: not seen before: 446.0313 MHz CC 1, 446.1 MHz and 2 more." */
function ofEachEmitter(alert: Alert, whole: Concern, remark: string): Concern[] {
  const [, lead, names = "", more] =
    /^(.*: not seen before): (.+?)(?: and (\d+) more)?\.$/s.exec(alert.message ?? "") ?? [];
  const named = names.split(", ").flatMap((name) => {
    const [, number, unit, code] = /^([\d.]+) ([kM])Hz(?: (.+))?$/.exec(name) ?? [];
    if (number === undefined) return [];
    const emitter = String(Math.round(Number(number) * (unit === "M" ? 1e6 : 1e3)));
    return [{ ...whole, detail: `${lead}: ${name}. ${remark}`, choices: { ...whole.choices, emitter, code } }];
  });
  if (named.length === 0) return [whole];
  return more === undefined ? named : [...named, { ...whole, detail: `${lead}: ${more} more. ${remark}` }];
}

function lastRecord(member: Member): string {
  if (member.last_record_utc === null) return "The hub holds no record of it.";
  return `Its last record is of ${minuteOf(member.last_record_utc)}.`;
}

function ofPlan(member: Member): Concern {
  const detail = member.plan_reason ?? "It measures with the plan before.";
  return { ...ofNode(member, `plan ${member.plan_state}`, detail, false), view: "plans", choices: {} };
}

function ofUpdate(member: Member): Concern {
  return { ...ofNode(member, `update ${member.update_state}`, member.update_reason ?? "", false), view: "updates" };
}

/** A node that waits for its next campaign is meant to cover little. */
function coversPoorly(member: Member): boolean {
  const isMeasuring = member.state === "online" && member.next_campaign_utc === null;
  return isMeasuring && member.covered_pct !== null && member.covered_pct < POOR_COVERAGE_PCT;
}

/** One trouble at many nodes is one line, or it would push all others off the screen. */
function folded(alike: Concern[], find: string): Concern[] {
  const [first] = alike;
  if (!first || alike.length <= MOST_ALIKE) return alike;
  const named = alike.slice(0, MOST_ALIKE).map((each) => each.subject);
  const detail = `${named.join(", ")} and ${alike.length - MOST_ALIKE} more. At ${first.subject}: ${first.detail}`;
  return [{ ...first, subject: count(alike.length, "node"), detail, choices: { find } }];
}

function faultsByKind(faults: Alert[]): Concern[] {
  const kinds = [...new Set(faults.map((alert) => alert.kind))];
  return kinds.flatMap((kind) => folded(faults.filter((alert) => alert.kind === kind).map(ofFault), kind));
}

/** What costs most data comes first: the hub, whole nodes, their faults, and then the rest. */
export function concerns(fleet: Fleet, alerts: Alert[]): Concern[] {
  const { overview, members } = fleet;
  const standing = alerts.filter((alert) => alert.standing && alert.kind !== "silent" && alert.kind !== "new_emitter");
  const faults = standing.filter((alert) => !ON_AIR_KINDS.includes(alert.kind));
  const signals = standing.filter((alert) => ON_AIR_KINDS.includes(alert.kind));
  const inState = (state: Member["state"]) => members.filter((member) => member.state === state);
  const absent = (state: Member["state"]) =>
    inState(state).map((member) => ofNode(member, state, lastRecord(member), true));
  const poorlyCovered = members.filter(coversPoorly).sort((a, b) => (a.covered_pct ?? 0) - (b.covered_pct ?? 0));
  const coverage = (member: Member) => `It covered ${pct(member.covered_pct)} % of the last 24 hours.`;
  const notCollecting = (detail: string): Concern => {
    return { label: "not collecting", subject: "This hub", detail, isUrgent: true, view: "nodes", choices: {} };
  };
  return [
    ...(overview.problem ? [notCollecting(overview.problem)] : []),
    ...faults.filter((alert) => alert.node === HUB).map(ofFault),
    ...folded(absent("silent"), "silent"),
    ...folded(absent("offline"), "offline"),
    ...faultsByKind(faults.filter((alert) => alert.node !== HUB)),
    ...members.filter(planFailed).map(ofPlan),
    ...folded(members.filter(updateFailed).map(ofUpdate), ""),
    ...signals.map((alert) => ofSignal(alert, fleet, `Since ${minuteOf(alert.time_utc)}.`)),
    ...poorlyCovered.map((member) => ofNode(member, "poor coverage", coverage(member), false)),
    ...inState("enrolled").map((member) =>
      ofNode(member, "never heard", "It is enrolled, but has not connected.", false),
    ),
  ];
}

const isRecent = (alert: Alert, fleet: Fleet): boolean => Date.parse(alert.time_utc) / 1000 > nowS(fleet) - NEWS_FOR_S;

/** Newest first. An alert that came and went many times is one line, but each new emitter has its own. */
export function news(fleet: Fleet, alerts: Alert[]): Concern[] {
  const raised = alerts
    .filter((alert) => NEWS_KINDS.includes(alert.kind) && alert.state === "raised" && isRecent(alert, fleet))
    .sort((a, b) => b.time_utc.localeCompare(a.time_utc));
  const stories = new Map<string, { latest: Alert; times: number }>();
  for (const alert of raised) {
    const key = JSON.stringify([alert.node, alert.kind, alert.band, alert.kind === "new_emitter" && alert.message]);
    const story = stories.get(key) ?? { latest: alert, times: 0 };
    story.times++;
    stories.set(key, story);
  }
  return [...stories.values()].flatMap(({ latest, times }) => {
    const when = times === 1 ? "At" : `${count(times, "time")}, last at`;
    const remark = `${when} ${minuteOf(latest.time_utc)}.`;
    const whole = ofSignal(latest, fleet, remark);
    return latest.kind === "new_emitter" ? ofEachEmitter(latest, whole, remark) : [whole];
  });
}

/** In a restless fleet, the changes that the hub gives do not reach back a day. */
export function newsIsCut(fleet: Fleet, alerts: Alert[]): boolean {
  const oldest = alerts[KEPT_CHANGES - 1];
  return oldest !== undefined && isRecent(oldest, fleet);
}
