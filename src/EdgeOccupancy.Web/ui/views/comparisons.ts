import { controls, el, fill, labelled, note, section, select, table, type Content } from "../dom";
import { count, fixed, interval, mhz, NOT_OBSERVED, pct } from "../format";
import type { Assignment, Campaign } from "../model";
import type { State } from "../state";
import { channelLink } from "./channelTable";
import { bars } from "./patterns";

const MOST_ROWS = 25;

function assignmentTable(state: State, title: string, found: Assignment[]): Content {
  if (found.length === 0) return null;
  const busiestFirst = found.toSorted((a, b) => (b.share?.pct ?? 0) - (a.share?.pct ?? 0));
  const row = (each: Assignment) => [
    each.channel === null ? mhz(each.frequencyHz) : channelLink(state, each.channel, mhz(each.frequencyHz)),
    [each.name, each.userType].filter(Boolean).join(", ") || "–",
    each.share ? pct(each.share.pct) : NOT_OBSERVED,
    interval(each.share),
  ];
  const unlisted = found.length - MOST_ROWS;
  return el(
    "div",
    {},
    el("h3", {}, `${title} (${found.length})`),
    table([">MHz", "Assigned to", ">Occupancy %", ">95 % interval"], busiestFirst.slice(0, MOST_ROWS).map(row)),
    unlisted > 0 && note(`And ${unlisted} more; edgeocc export --per assignment lists them all.`),
  );
}

export function assignments(state: State): Content {
  const all = state.report.assignments;
  if (!all) return null;
  const those = (wanted: string) => all.filter((each) => each.state === wanted);
  const inUse = count(those("in_use").length, "assignment");
  return section(
    "assignments",
    "Against the assignments",
    note(
      `${inUse} in use. A channel is in use from 0.1 % of the time, without spill, and rarely used below that. ` +
        "It is idle if it was never heard in at least 21 observed hours.",
    ),
    el(
      "div",
      { className: "pair" },
      assignmentTable(state, "Busy but unassigned", those("busy_but_unassigned")),
      assignmentTable(state, "Assigned but idle", those("assigned_but_idle")),
      assignmentTable(state, "Rarely used", those("rarely_used")),
      assignmentTable(state, "Not heard, but observed too little", those("not_enough_data")),
      assignmentTable(state, "Not judged: the receiver's frequency was in doubt", those("frequency_in_doubt")),
      assignmentTable(state, "Assigned but not measured", those("not_measured")),
    ),
  );
}

function changes(state: State, earlier: Campaign | undefined, later: Campaign | undefined): Content[] {
  const changed = state.report.channels
    .flatMap((channel, index) => {
      const before = earlier?.channels[index];
      const after = later?.channels[index];
      if (!before || !after) return [];
      const differs = before.highPct < after.lowPct || after.highPct < before.lowPct;
      return differs ? [{ channel, index, before, after, points: after.pct - before.pct }] : [];
    })
    .sort((a, b) => Math.abs(b.points) - Math.abs(a.points));
  const limitation = changed.length > MOST_ROWS ? `; these are the ${MOST_ROWS} largest changes` : "";
  return [
    note(`${count(changed.length, "channel")} differed by more than the 95 % intervals${limitation}.`),
    changed.length > 0 &&
      table(
        [">MHz", "Name", ">First %", ">Second %", ">Change, points"],
        changed
          .slice(0, MOST_ROWS)
          .map((each) => [
            channelLink(state, each.index),
            each.channel.name,
            pct(each.before.pct),
            pct(each.after.pct),
            `${each.points > 0 ? "+" : ""}${fixed(each.points)}`,
          ]),
      ),
  ];
}

export function campaigns(state: State): Content {
  const { zone } = state;
  const all = state.report.campaigns;
  const body = el("div");
  const chosen = [all.length - 2, all.length - 1];
  if (all.length < 2) return null;
  const names = all.map(
    (campaign) => `${zone.date(campaign.startS)} ${zone.time(campaign.startS)} to ${zone.dayTime(campaign.endS)}`,
  );
  const draw = () => {
    const [first = 0, second = 0] = chosen;
    const title = el("h3", {}, `${names[first]} against ${names[second]}`);
    fill(body, title, ...changes(state, all[first], all[second]));
  };
  draw();
  const picker = (label: string, which: number) =>
    labelled(
      label,
      select(names, chosen[which] ?? 0, (index) => {
        chosen[which] = index;
        draw();
      }),
    );
  return section(
    "campaigns",
    "Campaigns",
    bars(
      "Occupancy of all channels in each campaign",
      all.map((campaign) => campaign.share),
      all.map((campaign) => zone.date(campaign.startS)),
      "Start of the campaign",
    ),
    controls(picker("First", 0), picker("Second", 1)),
    body,
  );
}
