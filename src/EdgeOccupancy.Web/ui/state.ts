import { asRecorded, atThreshold, type Figures } from "./data/figures";
import { recalled, remember } from "./data/memory";
import { histogramsOf, inflate, isObserved, type Histogram } from "./data/unpack";
import type { Channel, Period, Report } from "./model";
import { focusOn } from "./place";
import { Zone } from "./zone";

type Change = "threshold" | "channel" | "range" | "complaint";

/** A report, and what its reader has chosen to look at. */
export class State {
  readonly zone: Zone;
  figures: Figures;
  /** The channel shown in detail. */
  selected: number;
  /** The channels on the frequency axis. */
  shown: number[];
  /** The times complained of. */
  periods: Period[];
  private readonly listeners: [Change[], () => void][] = [];

  private constructor(
    readonly report: Report,
    private readonly recorded: Figures,
    private readonly histograms: Uint8Array,
  ) {
    this.zone = new Zone(report.zone, report.zoneOffsetsS);
    this.figures = recorded;
    this.shown = [...report.channels.keys()];
    this.periods = report.complaint?.periodsS ?? [];
    // A channel that is always on shows nothing over time.
    const interest = (index: number) => {
      const occupancyPct = report.channels[index]?.ownPct ?? report.channels[index]?.share?.pct ?? -200;
      return occupancyPct < 98 ? occupancyPct : 0.1;
    };
    this.selected =
      report.complaint?.channel ??
      this.shown.reduce((best, index) => (interest(index) > interest(best) ? index : best), 0);
  }

  static async of(report: Report): Promise<State> {
    const [cells, histograms] = await Promise.all([inflate(report.map.cells), inflate(report.histograms)]);
    const state = new State(report, asRecorded(report, cells), histograms);
    state.recall();
    return state;
  }

  get channel(): Channel {
    return this.channelAt(this.selected);
  }

  channelAt(index: number): Channel {
    return this.figures.channels[index] as Channel;
  }

  steps(channel: Channel): Histogram[] {
    return this.stepsLookedAt(channel).filter(isObserved);
  }

  stepsLookedAt(channel: Channel): Histogram[] {
    return histogramsOf(channel, this.histograms);
  }

  /** Draws now, and again after each of these changes. */
  on(changes: Change[], draw: () => void): void {
    this.listeners.push([changes, draw]);
    draw();
  }

  setThreshold(thresholdDb: number | null): void {
    this.figures = thresholdDb === null ? this.recorded : atThreshold(this.report, this.histograms, thresholdDb);
    this.announce("threshold");
  }

  select(index: number, reveal = true): void {
    this.selected = index;
    this.announce("channel");
    const details = document.getElementById("channel");
    if (!reveal || !details) return;
    focusOn(details);
    details.scrollIntoView({ behavior: "smooth" });
  }

  show(indexes: number[]): void {
    this.shown = indexes;
    this.announce("range");
  }

  complainOf(periods: Period[]): void {
    this.periods = periods;
    this.announce("complaint");
  }

  /** Tells whether a frequency lies among the channels on the frequency axis. */
  shownFilter(): (each: { frequencyHz: number }) => boolean {
    if (this.shown.length === this.report.channels.length) return () => true;
    const first = this.channelAt(this.shown[0] ?? 0);
    const last = this.channelAt(this.shown.at(-1) ?? 0);
    const lowHz = first.frequencyHz - first.bandwidthHz / 2;
    const highHz = last.frequencyHz + last.bandwidthHz / 2;
    return (each) => each.frequencyHz >= lowHz && each.frequencyHz <= highHz;
  }

  private recall(): void {
    const { madeFor, thresholdDb, channel, periods } = recalled();
    if (madeFor !== JSON.stringify(this.report.complaint)) return;
    const isChosen = (each: Channel) => each.frequencyHz === channel?.frequencyHz && each.unit === channel.unit;
    const chosen = this.report.channels.findIndex(isChosen);
    if (chosen >= 0) this.selected = chosen;
    if (thresholdDb != null) this.figures = atThreshold(this.report, this.histograms, thresholdDb);
    this.periods = periods ?? this.periods;
  }

  private announce(change: Change): void {
    const { frequencyHz, unit } = this.channel;
    remember({
      madeFor: JSON.stringify(this.report.complaint),
      thresholdDb: this.figures.thresholdDb,
      channel: { frequencyHz, unit },
      periods: this.periods,
    });
    for (const [changes, draw] of this.listeners) if (changes.includes(change)) draw();
  }
}
