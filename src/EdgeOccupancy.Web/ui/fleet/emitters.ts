import * as Plot from "@observablehq/plot";
import { BLUE, figure, highest, lowest, plot } from "../charts";
import { rowsCsv } from "../data/csv";
import { explained } from "../data/flags";
import { get, mayPass } from "../data/server";
import { el, fill, linkButton, note, table, type Content } from "../dom";
import { csvLink } from "../download";
import { count, fixed, measuredKhz, measuredMhz, pct } from "../format";
import { SortedTable, type Column } from "../views/sortedTable";
import { choose, chosen } from "./address";
import { shortTime, type Hearing } from "./model";

const FIRST_ROWS = 12;
const MOST_SITES = 50;
const TIMEOUT_MS = 600_000;
const STATES = ["heard", "not_heard", "not_observed"];

/** An emitter, by the first of the sites that heard it. */
interface Heard extends Hearing {
  nodes: string[];
}

const nameOf = (each: Hearing): string =>
  [`${measuredMhz(each.frequency_hz)} MHz`, each.kind, each.code].filter(Boolean).join(", ");

function gathered(hearings: Hearing[]): Heard[] {
  const emitters = new Map<number, Heard>();
  for (const each of hearings) {
    const emitter = emitters.get(each.emitter) ?? { ...each, nodes: [] };
    if (!emitter.nodes.includes(each.node)) emitter.nodes.push(each.node);
    emitters.set(each.emitter, emitter);
  }
  return [...emitters.values()];
}

/**
 * Numbers hold only within one answer, so an emitter is found again by its code and frequency. A node's alert may have
 * come before the code was read, so no code matches any, where nothing matches better.
 */
function nearest<Row extends Hearing>(rows: Row[], frequencyHz: number, code: string | null): Row | undefined {
  const apartHz = (each: Hearing) => Math.abs(each.frequency_hz - frequencyHz);
  const near = rows
    .filter((each) => apartHz(each) <= Math.max(3000, each.bandwidth_hz / 2))
    .sort((a, b) => apartHz(a) - apartHz(b));
  return near.find((each) => each.code === code) ?? near.find((each) => each.code === null || code === null);
}

function levelChart(sites: Hearing[], unit: string | null): HTMLElement {
  const levelsDb = sites.map((site) => site.level_db);
  const bottomDb = 10 * Math.floor(lowest(levelsDb) / 10 - 0.3);
  const topDb = 10 * Math.ceil(highest(levelsDb) / 10 + 0.3);
  const nodes = [...new Set(sites.map((site) => site.node))];
  const longestName = highest(nodes.map((node) => node.length));
  const dot = { x: "level_db", y: "node" };
  const isRanked = sites.some((site) => site.rank !== null);
  return figure(isRanked ? "Field strength at each site" : `Level in ${unit} at each site, not ranked`, (width) =>
    plot(width, {
      height: 56 + 24 * nodes.length,
      marginTop: 6,
      marginLeft: Math.min(width / 2, 16 + 7.5 * longestName),
      x: { domain: [bottomDb, topDb], ticks: 5, grid: true, label: `Level (${unit})` },
      y: { type: "point", domain: nodes, label: null, ticks: nodes },
      marks: [
        Plot.dot(sites, { ...dot, r: 6, fill: BLUE }),
        Plot.text(sites, { ...dot, text: (site: Hearing) => fixed(site.level_db), dx: 10, textAnchor: "start" }),
      ],
    }),
  );
}

function siteRow(site: Hearing): Content[] {
  const level = site.state === "heard" ? `${fixed(site.level_db)} ${site.level_unit}` : site.state.replace("_", " ");
  return [
    site.node,
    level,
    pct(site.occupancy_pct),
    pct(site.covered_pct),
    shortTime(site.last_seen_utc),
    site.flags.join(", "),
  ];
}

function atSites(all: Hearing[]): Content[] {
  const byState = (a: Hearing, b: Hearing) => STATES.indexOf(a.state) - STATES.indexOf(b.state);
  const byRank = (a: Hearing, b: Hearing) => (a.rank ?? all.length + 1) - (b.rank ?? all.length + 1);
  const sites = all.toSorted((a, b) => byState(a, b) || byRank(a, b)).slice(0, MOST_SITES);
  const heard = sites.filter((site) => site.state === "heard");
  const units = [...new Set(heard.map((site) => site.level_unit))];
  const chartOf = (unit: string | null) => {
    const those = heard.filter((site) => site.level_unit === unit);
    return those.length > 1 && levelChart(those, unit);
  };
  const caution =
    "Only levels in dBuV/m are ranked. Any other depends on the site's antenna, cable and gain, " +
    "so the higher one need not be the nearer site.";
  const key = explained(sites.flatMap((site) => site.flags));
  return [
    ...units.map(chartOf),
    table(["Node", ">Level", ">On (%)", ">Covered (%)", ">Last seen", "Flags"], sites.map(siteRow)),
    heard.length > 1 && heard.some((site) => site.rank === null) && note(caution),
    key && note(key),
    all.length > MOST_SITES && note(`${MOST_SITES} of ${all.length} sites are listed. The CSV has them all.`),
  ];
}

/** The emitters of the band and period that the map shows, and one of them at every site. */
export class FleetEmitters {
  private readonly list = el("div");
  private readonly detail = el("div", { id: "heard-at" });
  private readonly grid = new SortedTable(this.columns(), ">Sites", "emitters.", FIRST_ROWS);
  private period: Record<string, string> = {};
  private emitters: Heard[] = [];
  private detailed: Heard | undefined;
  private cancel: AbortSignal | undefined;

  readonly element = el("div", { id: "emitters" }, el("div", { className: "pair" }, this.list, this.detail));

  async load(query: Record<string, string>, cancel: AbortSignal): Promise<void> {
    const { from = "", to, band = "", frequency } = query;
    const period = { from, ...(to && { to }) };
    const parameters = new URLSearchParams({ ...period, ...(frequency ? { frequency } : { band }), sites: "heard" });
    const route = `api/v1/emitters?${parameters}`;
    this.emitters = [];
    const hearings = await get<Hearing[]>(route, TIMEOUT_MS, cancel);
    this.emitters = gathered(hearings);
    this.period = period;
    this.cancel = cancel;
    this.detailed = undefined;
    if (this.emitters.length === 0) {
      this.clear(note("No site has listed an emitter here in this period."));
      return;
    }
    const save = csvLink("Save as CSV", "emitters.csv", () => rowsCsv(hearings));
    this.grid.show(this.emitters);
    fill(this.list, this.grid.element, note("Choose a frequency to see it at each site. ", save));
    await this.showChosen();
  }

  /** The one that the address names, or else the one that most sites heard. */
  async showChosen(): Promise<void> {
    const widest = this.emitters.toSorted((a, b) => b.nodes.length - a.nodes.length)[0];
    if (!widest) return;
    const namedHz = chosen("emitter");
    const wanted = namedHz === null ? widest : nearest(this.emitters, Number(namedHz), chosen("code"));
    if (!wanted) {
      this.detailed = undefined;
      fill(this.detail, note("The emitter that was chosen is not listed in this period. Choose one from the list."));
      return;
    }
    if (wanted === this.detailed) return;
    this.detailed = wanted;
    const { cancel } = this;
    let content: Content[];
    let triesAgain = false;
    try {
      content = await this.atEachSite(wanted);
    } catch (error) {
      content = [el("p", { className: "changed" }, (error as Error).message)];
      triesAgain = mayPass(error);
    }
    if (wanted !== this.detailed || cancel?.aborted) return;
    fill(this.detail, el("h3", {}, `${nameOf(wanted)}: heard at ${count(wanted.nodes.length, "site")}`), ...content);
    if (triesAgain) this.detailed = undefined;
  }

  clear(instead?: Content): void {
    this.emitters = [];
    this.detailed = undefined;
    fill(this.list, instead);
    fill(this.detail);
  }

  private columns(): Column<Heard>[] {
    const link = (each: Heard) => linkButton(measuredMhz(each.frequency_hz), () => this.reveal(each));
    return [
      { heading: ">MHz", key: (each) => each.frequency_hz, text: link },
      { heading: ">Width (kHz)", key: (each) => each.bandwidth_hz, text: (each) => measuredKhz(each.bandwidth_hz) },
      { heading: ">Sites", key: (each) => each.nodes.length, text: (each) => String(each.nodes.length) },
      { heading: "Kind", key: (each) => each.kind, text: (each) => each.kind ?? "–" },
      { heading: "Code", key: (each) => each.code, text: (each) => each.code ?? "–" },
    ];
  }

  private reveal(emitter: Heard): void {
    choose({ emitter: String(emitter.frequency_hz), code: emitter.code });
    this.detail.scrollIntoView({ block: "nearest" });
  }

  private async atEachSite(emitter: Heard): Promise<Content[]> {
    const route = `api/v1/emitters?${new URLSearchParams({ ...this.period, frequency: String(emitter.frequency_hz) })}`;
    const rows = await get<Hearing[]>(route, TIMEOUT_MS, this.cancel);
    const number = nearest(rows, emitter.frequency_hz, emitter.code)?.emitter;
    const sites = rows.filter((each) => each.emitter === number);
    return [...atSites(sites), note(csvLink("Save as CSV", "emitter.csv", () => rowsCsv(sites)))];
  }
}
