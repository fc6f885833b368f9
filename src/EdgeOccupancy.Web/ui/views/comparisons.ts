import { controls, el, fill, labelled, note, section, select, table, type Content } from "../dom";
import { count, fixed, interval, mhz, NOT_OBSERVED, pct } from "../format";
import type { Campaign } from "../model";
import type { State } from "../state";
import { channelLink } from "./channelTable";
import { bars } from "./patterns";

const MOST_ROWS = 25;

export function assignments(state: State): Content {
  const all = state.report.assignments;
  const part = (wanted: string, title: string) => {
    const found = (all ?? [])
      .filter((each) => each.state === wanted)
      .sort((a, b) => (b.share?.pct ?? 0) - (a.share?.pct ?? 0));
    return (
      found.length > 0 &&
      el(
        "div",
        {},
        el("h3", {}, `${title} (${found.length})`),
        table(
          [">MHz", "Assigned to", ">Occupancy %", ">95 % interval"],
          found
            .slice(0, MOST_ROWS)
            .map((each) => [
              each.channel === null ? mhz(each.frequencyHz) : channelLink(state, each.channel, mhz(each.frequencyHz)),
              [each.name, each.userType].filter(Boolean).join(", ") || "–",
              each.share ? pct(each.share.pct) : NOT_OBSERVED,
              interval(each.share),
            ]),
        ),
        found.length > MOST_ROWS &&
          note(`And ${found.length - MOST_ROWS} more; edgeocc export --per assignment lists them all.`),
      )
    );
  };
  return (
    all &&
    section(
      "assignments",
      "Against the assignments",
      note(
        `${count(all.filter((each) => each.state === "in_use").length, "assignment")} in use. A channel counts as in use from 0.1 % occupancy.`,
      ),
      el(
        "div",
        { className: "pair" },
        part("busy_but_unassigned", "Busy but unassigned"),
        part("assigned_but_idle", "Assigned but idle"),
        part("not_measured", "Assigned but not measured"),
      ),
    )
  );
}

function changes(state: State, earlier: Campaign | undefined, later: Campaign | undefined): Content[] {
  const changed = state.report.channels
    .flatMap((channel, index) => {
      const before = earlier?.channels[index],
        after = later?.channels[index];
      return before && after && (before.highPct < after.lowPct || after.highPct < before.lowPct)
        ? [{ channel, index, before, after, points: after.pct - before.pct }]
        : [];
    })
    .sort((a, b) => Math.abs(b.points) - Math.abs(a.points));
  return [
    note(
      `${count(changed.length, "channel")} differed by more than the 95 % intervals${changed.length > MOST_ROWS ? `; these are the ${MOST_ROWS} largest changes` : ""}.`,
    ),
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
  const {
      report: { campaigns: all },
      zone,
    } = state,
    body = el("div"),
    chosen = [all.length - 2, all.length - 1];
  if (all.length < 2) return null;
  const names = all.map(
    (campaign) => `${zone.date(campaign.startS)} ${zone.time(campaign.startS)} to ${zone.dayTime(campaign.endS)}`,
  );
  const draw = () =>
    fill(
      body,
      el("h3", {}, `${names[chosen[0] ?? 0]} against ${names[chosen[1] ?? 0]}`),
      ...changes(state, all[chosen[0] ?? 0], all[chosen[1] ?? 0]),
    );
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
    draw(),
  );
}
