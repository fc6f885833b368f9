import { get } from "../data/server";
import { controls, el, fill, labelled, note, section, select } from "../dom";
import { count, mhz } from "../format";
import { overTime, siteTable } from "./compare";
import { FleetEmitters } from "./emitters";
import { SiteMap } from "./map";
import { isoOf, shortTime, type Fleet, type SiteStep, type SiteTotal } from "./model";

const PERIODS: [name: string, seconds: number][] = [
  ["5 minutes", 300],
  ["15 minutes", 900],
  ["1 hour", 3600],
  ["6 hours", 21_600],
  ["24 hours", 86_400],
  ["7 days", 604_800],
  ["28 days", 2_419_200],
];
const STEPS_S = [1, 5, 10, 30, 60, 300, 900];
const MOST_STEPS = "400";
const MOST_COMPARED = 6;
const FIRST_COMPARED = 3;
const TIMEOUT_MS = 600_000;

const sitesWithRecords = (fleet: Fleet): number => fleet.members.filter((member) => member.entries > 0).length;

async function comparisonChart(query: Record<string, string>, nodes: string[]): Promise<HTMLElement[]> {
  const parameters = new URLSearchParams({ ...query, nodes: nodes.join(), max_steps: MOST_STEPS });
  const route = `api/v1/compare?${parameters}`;
  let steps: SiteStep[];
  try {
    steps = await get<SiteStep[]>(route, TIMEOUT_MS);
  } catch (error) {
    return [el("p", { className: "changed" }, (error as Error).message)];
  }
  const save = el("a", { href: `${route}&format=csv`, download: "comparison.csv" }, "Save these steps as CSV");
  return [overTime(steps, nodes), note(save)];
}

/** The choice of channel or band and time, and the map and comparison that answer it. */
export class Occupancy {
  private readonly band = el("select", {
    onchange: () => {
      this.frequency.value = "";
      void this.load();
    },
  });
  private readonly frequency = el("input", { type: "number", step: "any", min: "0", placeholder: "whole band" });
  private readonly period = select(
    PERIODS.map(([name]) => name),
    2,
    () => void this.load(),
  );
  private readonly end = el("input", { type: "datetime-local" });
  private readonly threshold = el("input", { type: "number", step: "1", placeholder: "site's own" });
  private readonly unit = el("select", {}, ...["dBuV/m", "dBuV", "dBm", "dBFS"].map((unit) => el("option", {}, unit)));
  private readonly caption = el("p", { className: "note", role: "status" });
  private readonly map = new SiteMap((node) => this.toggle(node));
  private readonly comparison = el("div");
  private readonly emitters = new FleetEmitters();
  private fleet: Fleet | undefined;
  private shown: { query: Record<string, string>; sites: SiteTotal[] } | undefined;
  private chosen: string[] | undefined;
  private turn = 0;
  private staleAtMs = Infinity;

  readonly elements = [
    section(
      "map",
      "Occupancy by site",
      el(
        "form",
        {
          onsubmit: (event) => {
            event.preventDefault();
            void this.load();
          },
        },
        controls(
          labelled("Band", this.band),
          labelled("or channel (MHz)", this.frequency),
          labelled("Period", this.period),
          labelled("Ending (UTC; empty is now)", this.end),
          labelled("Threshold", this.threshold),
          labelled("in", this.unit),
          el("button", {}, "Show"),
        ),
      ),
      this.caption,
      this.map.element,
    ),
    section("compare", "Sites compared", this.comparison),
    this.emitters.element,
  ];

  show(fleet: Fleet): void {
    const isFirst = !this.fleet;
    const hadBands = this.band.length > 0;
    const known = [...this.band.options].map((option) => option.value);
    const sitesBefore = this.fleet && sitesWithRecords(this.fleet);
    this.fleet = fleet;
    for (const band of fleet.overview.bands.filter((each) => !known.includes(each.name))) {
      const text = `${band.name} (${mhz(band.first_hz)}–${mhz(band.last_hz)} MHz)`;
      this.band.append(el("option", { value: band.name }, text));
    }
    if (this.band.length === 0) {
      this.caption.textContent = "There are no records yet. A node sends its first when an interval ends.";
      if (isFirst) this.map.show(fleet.overview, []);
      return;
    }
    if (!hadBands && this.intervalS() < 60) this.period.selectedIndex = 0;
    const focusedInput = document.activeElement?.closest("input") ?? null;
    const isTyping = this.elements[0]?.contains(focusedInput);
    const isStale = Date.now() > this.staleAtMs && !isTyping;
    if (isStale || !hadBands || sitesBefore !== sitesWithRecords(fleet)) void this.load();
  }

  /** The shortest time that the intervals of all nodes divide. */
  private intervalS(): number {
    const intervals = this.fleet?.members.map((member) => member.interval_s ?? 1) ?? [];
    return STEPS_S.find((stepS) => intervals.every((intervalS) => stepS % intervalS === 0)) ?? 3600;
  }

  private async load(): Promise<void> {
    if (!this.fleet) return;
    const { overview } = this.fleet;
    const stepS = this.intervalS();
    this.turn++;
    const turn = this.turn;
    const lengthS = Math.max(stepS, PERIODS[this.period.selectedIndex]?.[1] ?? 0);
    const endUtc = this.end.value ? `${this.end.value}Z` : overview.time_utc;
    const toS = stepS * Math.floor(Date.parse(endUtc) / 1000 / stepS);
    const query = {
      ...(this.frequency.value ? { frequency: `${this.frequency.value}M` } : { band: this.band.value }),
      ...(this.threshold.value && { threshold: this.threshold.value, unit: this.unit.value }),
      from: isoOf(toS - lengthS),
      to: isoOf(toS),
    };
    const measured = this.frequency.value ? `${this.frequency.value} MHz` : this.band.value;
    const subject = `${measured}, ${shortTime(query.from)} to ${shortTime(query.to)} UTC.`;
    const route = `api/v1/map?${new URLSearchParams(query)}`;
    this.caption.textContent = "Reading the records…";
    this.staleAtMs = Infinity;
    try {
      const sites = await get<SiteTotal[]>(route, TIMEOUT_MS);
      if (turn !== this.turn) return;
      this.describe(subject, sites, route);
      this.map.show(overview, sites);
      this.shown = { query, sites };
      // A long period changes little, and is costly to read.
      this.staleAtMs = this.end.value ? Infinity : Date.now() + Math.max(15_000, (1000 * lengthS) / 20);
      await Promise.all([this.compare(), this.emitters.load(query)]);
    } catch (error) {
      if (turn === this.turn) this.fail(error);
    }
  }

  private describe(subject: string, sites: SiteTotal[], route: string): void {
    const leftOut = sites.filter((site) => site.flags.includes("other_unit")).length;
    const unplaced = sites.filter((site) => site.latitude_deg === null).length;
    const unit = this.unit.value;
    const whyLeftOut = ` Left out, since their levels are not in ${unit}: records of ${count(leftOut, "node")}.`;
    fill(
      this.caption,
      subject,
      leftOut > 0 && el("span", { className: "missing" }, whyLeftOut),
      unplaced > 0 && ` Not on the map, for want of latitude and longitude under [site]: ${count(unplaced, "node")}.`,
      " ",
      el("a", { href: `${route}&format=csv`, download: "sites.csv" }, "Save as CSV"),
    );
  }

  /** Figures of an earlier question must not stand under the new one. */
  private fail(error: unknown): void {
    fill(this.caption, el("span", { className: "missing" }, (error as Error).message));
    fill(this.comparison);
    this.emitters.clear();
    if (this.fleet) this.map.show(this.fleet.overview, []);
  }

  private compared(): string[] {
    if (this.chosen) return this.chosen;
    const observed = this.shown?.sites.filter((site) => site.occupancy_pct !== null) ?? [];
    const busiestFirst = observed.sort((a, b) => (b.occupancy_pct ?? 0) - (a.occupancy_pct ?? 0));
    return busiestFirst.slice(0, FIRST_COMPARED).map((site) => site.node);
  }

  private toggle(node: string): void {
    const nodes = this.compared();
    this.chosen = nodes.includes(node)
      ? nodes.filter((other) => other !== node)
      : [...nodes, node].slice(-MOST_COMPARED);
    void this.compare();
  }

  private async compare(): Promise<void> {
    if (!this.shown) return;
    const { query, sites } = this.shown;
    const nodes = this.compared();
    const turn = this.turn;
    const chart =
      nodes.length === 0 ? [note("Choose sites below, or on the map.")] : await comparisonChart(query, nodes);
    const isStillWanted = turn === this.turn && nodes.join() === this.compared().join();
    if (isStillWanted) fill(this.comparison, ...chart, ...siteTable(sites, nodes, (node) => this.toggle(node)));
  }
}
