import { rowsCsv } from "../data/csv";
import { get, mayPass } from "../data/server";
import { el, fill, note, section } from "../dom";
import { csvLink } from "../download";
import { count } from "../format";
import { choose, chosen, complete } from "./address";
import { overTime, siteTable } from "./compare";
import { FleetEmitters } from "./emitters";
import { SiteMap } from "./map";
import { shortTime, type Fleet, type SiteStep, type SiteTotal } from "./model";
import { queryOf, readQuestion, type Question } from "./question";
import { QuestionForm } from "./questionForm";

const MOST_STEPS = "400";
const MOST_COMPARED = 6;
const FIRST_COMPARED = 3;
const TIMEOUT_MS = 600_000;
const FRESH_FOR_MS = 15_000;

/** Many new entries at once are a backlog, which may change any period. */
const BACKLOG_ENTRIES_PER_NODE = 20;

const sitesWithRecords = (fleet: Fleet): number => fleet.members.filter((member) => member.entries > 0).length;

function backlogArrived(before: Fleet, after: Fleet): boolean {
  const entries = new Map(before.members.map((member) => [member.node, member.entries]));
  return after.members.some((member) => member.entries - (entries.get(member.node) ?? 0) > BACKLOG_ENTRIES_PER_NODE);
}

async function comparisonChart(
  query: Record<string, string>,
  nodes: string[],
  cancel: AbortSignal,
): Promise<HTMLElement[]> {
  const parameters = new URLSearchParams({ ...query, nodes: nodes.join(), max_steps: MOST_STEPS });
  const steps = await get<SiteStep[]>(`api/v1/compare?${parameters}`, TIMEOUT_MS, cancel);
  const save = csvLink("Save these steps as CSV", "comparison.csv", () => rowsCsv(steps));
  return [overTime(steps, nodes), note(save)];
}

function subjectOf(question: Question, query: Record<string, string>): string {
  const measured = question.mhz ? `${question.mhz} MHz` : question.band;
  const from = shortTime(query.from ?? null);
  return query.to ? `${measured}, ${from} to ${shortTime(query.to)} UTC.` : `${measured}, ${from} UTC to now.`;
}

/** The two views of a band or channel over a period: the map with its comparison, and the emitters. */
export class Occupancy {
  private readonly form = new QuestionForm();
  private readonly caption = el("p", { className: "note", role: "status" });
  private readonly map = new SiteMap((node) => this.toggle(node));
  private readonly comparison = el("div");
  private readonly emitters = new FleetEmitters();
  private readonly mapView = el("div", {}, this.map.element, section("compare", "Sites compared", this.comparison));
  private readonly title = el("h2");
  private fleet: Fleet | undefined;
  private shown: { query: Record<string, string>; sites: SiteTotal[] } | undefined;
  private asked = "";
  private comparedNodes: string | undefined;
  private asking = new AbortController();
  private staleAtMs = Infinity;
  private missesRecords = false;

  readonly element = el(
    "section",
    { id: "occupancy" },
    this.title,
    this.form.element,
    this.caption,
    this.mapView,
    this.emitters.element,
  );

  show(fleet: Fleet, view: "map" | "emitters"): void {
    const before = this.fleet ?? fleet;
    this.fleet = fleet;
    this.title.textContent = view === "map" ? "Occupancy by site" : "Emitters across the sites";
    this.mapView.hidden = view !== "map";
    this.emitters.element.hidden = view !== "emitters";
    this.form.element.hidden = fleet.overview.bands.length === 0;
    if (fleet.overview.bands.length === 0) {
      this.caption.textContent = "There are no records yet. A node sends its first when an interval ends.";
      if (view === "map") this.map.show(fleet.overview, []);
      return;
    }
    const question = readQuestion(fleet);
    const isIncomplete = chosen("band") === null || chosen("period") !== question.period.id;
    if (isIncomplete && question.damaged.length === 0) complete({ band: question.band, period: question.period.id });
    this.form.show(question, fleet, view === "map");

    this.missesRecords ||= sitesWithRecords(before) !== sitesWithRecords(fleet) || backlogArrived(before, fleet);
    const isReading = this.element.ariaBusy === "true";
    const isStale = Date.now() > this.staleAtMs || this.missesRecords;
    const asked = JSON.stringify([view, question]);
    if (asked !== this.asked || (isStale && !isReading)) void this.load(fleet, question, view, asked !== this.asked);
    else if (view === "map") void this.compare();
    else void this.emitters.showChosen();
    this.asked = asked;
  }

  private async load(fleet: Fleet, question: Question, view: "map" | "emitters", isNew: boolean): Promise<void> {
    // The hub works on few questions at a time, so one that nobody waits for must end.
    this.asking.abort();
    this.asking = new AbortController();
    const { signal } = this.asking;
    const query = queryOf(question, fleet);
    this.shown = undefined;
    this.missesRecords = false;
    this.element.ariaBusy = "true";
    this.element.classList.toggle("outdated", isNew);
    if (isNew) this.caption.textContent = "Reading the records…";
    let freshForMs = FRESH_FOR_MS;
    try {
      if (view === "map") await this.loadMap(fleet, question, query, signal);
      else await this.emitters.load(query, signal);
      if (view === "emitters" && !signal.aborted) this.caption.textContent = subjectOf(question, query);
      // A long period changes little, and is costly to read.
      freshForMs = question.endS ? Infinity : Math.max(FRESH_FOR_MS, (1000 * question.period.lengthS) / 20);
    } catch (error) {
      if (!signal.aborted) this.fail(error);
    }
    if (signal.aborted) return;
    this.staleAtMs = Date.now() + freshForMs;
    this.element.ariaBusy = "false";
    this.element.classList.remove("outdated");
  }

  private async loadMap(fleet: Fleet, question: Question, query: Record<string, string>, cancel: AbortSignal) {
    const route = `api/v1/map?${new URLSearchParams(query)}`;
    const sites = await get<SiteTotal[]>(route, TIMEOUT_MS, cancel);
    this.describe(subjectOf(question, query), sites, question.unit);
    this.map.show(fleet.overview, sites);
    this.shown = { query, sites };
    this.comparedNodes = undefined;
    await this.compare();
  }

  private describe(subject: string, sites: SiteTotal[], unit: string): void {
    const leftOut = sites.filter((site) => site.flags.includes("other_unit")).length;
    const moved = sites.filter((site) => site.flags.includes("moved")).map((site) => site.node);
    const unplaced = sites.filter((site) => site.latitude_deg === null).length - moved.length;
    const whyMoved = ` Not on the map, since moved in this period: ${moved.join(", ")}. Choose a period before or after.`;
    const whyLeftOut = ` Left out, since their levels are not in ${unit}: records of ${count(leftOut, "node")}.`;
    fill(
      this.caption,
      subject,
      leftOut > 0 && el("span", { className: "missing" }, whyLeftOut),
      moved.length > 0 && el("span", { className: "missing" }, whyMoved),
      unplaced > 0 && ` Not on the map, for want of latitude and longitude under [site]: ${count(unplaced, "node")}.`,
      " ",
      csvLink("Save as CSV", "sites.csv", () => rowsCsv(sites)),
    );
  }

  /** Figures of an earlier question must not stand under the new one. */
  private fail(error: unknown): void {
    fill(this.caption, el("span", { className: "missing" }, (error as Error).message));
    fill(this.comparison);
    this.emitters.clear();
    if (this.fleet && !this.mapView.hidden) this.map.show(this.fleet.overview, []);
  }

  /** Those that the address names and the hub still knows, or else the busiest. */
  private compared(): string[] {
    const sites = this.shown?.sites ?? [];
    const named = chosen("compare");
    if (named !== null) {
      const known = [...new Set(named.split(","))].filter((node) => sites.some((site) => site.node === node));
      return known.slice(-MOST_COMPARED);
    }
    const observed = sites.filter((site) => site.occupancy_pct !== null);
    const busiestFirst = observed.sort((a, b) => (b.occupancy_pct ?? 0) - (a.occupancy_pct ?? 0));
    return busiestFirst.slice(0, FIRST_COMPARED).map((site) => site.node);
  }

  private toggle(node: string): void {
    if (!this.shown) return;
    const nodes = this.compared();
    const wanted = nodes.includes(node) ? nodes.filter((other) => other !== node) : [...nodes, node];
    choose({ compare: wanted.slice(-MOST_COMPARED).join() });
  }

  private async compare(): Promise<void> {
    const nodes = this.compared();
    if (!this.shown || nodes.join() === this.comparedNodes) return;
    this.comparedNodes = nodes.join();
    const { query, sites } = this.shown;
    const { signal } = this.asking;
    let chart = [note("Choose sites below, or on the map.")];
    let triesAgain = false;
    try {
      if (nodes.length > 0) chart = await comparisonChart(query, nodes, signal);
    } catch (error) {
      chart = [el("p", { className: "changed" }, (error as Error).message)];
      triesAgain = mayPass(error);
    }
    const isStillWanted = !signal.aborted && nodes.join() === this.comparedNodes;
    if (!isStillWanted) return;
    fill(this.comparison, ...chart, ...siteTable(sites, nodes, (node) => this.toggle(node)));
    if (triesAgain) this.comparedNodes = undefined;
  }
}
