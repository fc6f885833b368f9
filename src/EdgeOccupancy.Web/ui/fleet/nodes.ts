import { rowsCsv } from "../data/csv";
import { controls, el, fill, note, section, table, type Content } from "../dom";
import { csvLink } from "../download";
import { count, fixed, pct } from "../format";
import { Find } from "./find";
import { isoOf, planFailed, shortTime, type Fleet, type Member } from "./model";

const MOST_SHOWN = 200;

const needsAttention = (member: Member): boolean =>
  member.state === "offline" || member.alerts.length > 0 || planFailed(member);

export function summary({ overview, members }: Fleet): HTMLElement[] {
  const tile = (name: string, value: string, isWell: boolean) =>
    el("div", { className: `tile ${isWell ? "good" : "bad"}` }, el("span", {}, name), el("b", {}, value));
  const online = members.filter((member) => member.state === "online").length;
  const alerted = members.filter((member) => member.alerts.length > 0).length;
  const failed = members.filter(planFailed).length;
  return [
    tile(
      "Online",
      overview.problem ? "unknown" : `${online} of ${members.length}`,
      online === members.length && !overview.problem,
    ),
    tile("Nodes with alerts", String(alerted), alerted === 0),
    tile("Plans not taken", String(failed), failed === 0),
    tile("Messages set aside", String(overview.rejected), overview.rejected === 0),
  ];
}

const twoLines = (main: Content, below: Content, className = ""): HTMLElement =>
  el("div", {}, el("span", { className }, main), below && el("small", {}, below));

function links(member: Member): HTMLElement {
  const lastS = Date.parse(member.last_record_utc ?? "") / 1000;
  // The link must stay the same between refreshes, so its period begins at a midnight.
  const weekAgoS = 86400 * (Math.floor(lastS / 86400) - 7);
  const lastWeek = Number.isNaN(lastS) ? "" : `&from=${isoOf(weekAgoS)}`;
  const node = `node=${encodeURIComponent(member.node)}`;
  const csv = `api/v1/export?${node}${lastWeek}&per=interval&format=csv`;
  return el(
    "span",
    { className: "links" },
    el("a", { href: `report.html?${node}${lastWeek}` }, "week"),
    el("a", { href: `report.html?${node}` }, "all"),
    el("a", { href: csv, download: `${member.node}.csv` }, "CSV"),
  );
}

function row(member: Member): Content[] {
  const alerts = member.alerts.filter((kind) => kind !== "silent");
  const nextCampaign = member.next_campaign_utc && `next campaign: ${shortTime(member.next_campaign_utc)}`;
  const remarks = [...alerts, nextCampaign].filter(Boolean).join(", ");
  return [
    twoLines(el("b", {}, member.node), member.name),
    twoLines(member.state, remarks, `state ${member.state}`),
    member.entries > 0 && links(member),
    shortTime(member.last_record_utc),
    pct(member.covered_pct),
    twoLines(fixed(member.clock_error_s, 0), member.clock === "unsynchronised" && "not synchronised"),
    fixed(member.backlog, 0),
    fixed(member.supply_v, 2),
    fixed(member.cpu_c, 0),
    member.version?.split("+")[0] ?? "–",
    twoLines(
      member.plan_version ?? "–",
      member.plan_state !== "applied" && member.plan_state && `new plan: ${member.plan_state}`,
    ),
  ];
}

/** Those that need attention come first. */
export class NodeTable {
  private readonly find = new Find("id, site, group or state");
  private readonly body = el("div");
  private drawn = "";
  private csv = (): string[] => [];

  readonly element = section(
    "nodes",
    "Nodes",
    controls(
      this.find.element,
      csvLink("Save as CSV", "nodes.csv", () => this.csv()),
    ),
    this.body,
  );

  show({ members }: Fleet): void {
    const textsOf = (member: Member) => [member.node, member.name, member.state, ...member.groups, ...member.alerts];
    const found = this.find.narrow(members, textsOf);
    found.sort((a, b) => Number(needsAttention(b)) - Number(needsAttention(a)));
    this.csv = () => rowsCsv(found, Object.keys(members[0] ?? {}));
    const content = JSON.stringify(found);
    if (content === this.drawn) return;
    this.drawn = content;
    fill(
      this.body,
      table(
        [
          "Node",
          "State",
          "Report",
          "Last record",
          ">Covered, 24 h (%)",
          ">Clock error (s)",
          ">Backlog",
          ">Supply (V)",
          ">CPU (°C)",
          "Version",
          "Plan",
        ],
        found.slice(0, MOST_SHOWN).map(row),
      ),
      found.length > MOST_SHOWN &&
        note(`The first ${MOST_SHOWN} of ${count(found.length, "node")} are shown. Use Find for the others.`),
      members.length > 0 && found.length === 0 && note("No node matches. Empty the field Find to see them all."),
      members.length === 0 && note("No node has been heard yet. `edgeocc-hub enroll NODE` gives a node its settings."),
    );
  }
}
