import * as Plot from "@observablehq/plot";
import { BLUE, drawingWidth, gaps, highest, INK, lowest, plot, RED, stepLine, steps } from "../charts";
import { History, HISTORY_S, signalsIn, type Levels, type Signal } from "../data/liveLevels";
import { placeOf } from "../data/places";
import { button, el, fill, legend, markKey, note, swatch, table, type Content } from "../dom";
import { count, fixed, measuredMhz, NOT_OBSERVED } from "../format";
import { LIVE_MARGINS, waterfall, waterfallRamp } from "./waterfall";

const PEAK = "#a8d0ea";
const MOST_LISTED = 8;
const CHANNELS_AROUND = 20;

type Target = Pick<Signal, "channel" | "frequencyHz">;

const unobserved = (levels: Levels): Levels => {
  const none = levels.frequency_hz.map(() => null);
  return { ...levels, level_db: none, peak_db: none, threshold_db: none };
};

/** The spectrum and waterfall, for the installer who aims the antenna. */
export class LiveView {
  private readonly charts = el("div", { className: "chart", onclick: (event) => this.aimAtPlace(event) });
  private readonly list = el("div", { id: "signals" });
  private readonly aimed = el("div", { className: "tile" });
  private readonly aiming = el(
    "div",
    { id: "aimed", className: "controls", hidden: true },
    this.aimed,
    button("Show all channels", () => this.aimAt(null)),
  );
  private history = new History();
  private levels: Levels | undefined;
  private target: Target | null = null;
  // The axis only ever widens, so that bars can be compared while an antenna is turned.
  private domain = [Infinity, -Infinity];

  readonly element = el(
    "figure",
    {},
    el("figcaption", {}, `Levels now, and over the last ${HISTORY_S} s`),
    this.aiming,
    legend(
      swatch(BLUE, "level"),
      swatch(PEAK, "highest of the last seconds"),
      swatch(RED, "threshold"),
      markKey("▼", "emitter in the last interval"),
      markKey("▽", "other signal"),
    ),
    this.charts,
    legend("dB over the threshold", waterfallRamp(), "white: under it", swatch("gap", `${NOT_OBSERVED} by this page`)),
    this.list,
  );

  /** Null when the node did not answer. */
  show(levels: Levels | null): void {
    const isNewPlan = levels && levels.frequency_hz.join() !== this.levels?.frequency_hz.join();
    if (isNewPlan) {
      this.history = new History();
      this.target = null;
      this.domain = [Infinity, -Infinity];
    }
    this.levels = levels ?? (this.levels && unobserved(this.levels));
    this.history.add(levels, performance.now() / 1000);
    this.draw();
  }

  private shownChannels(): number[] {
    const { levels, target } = this;
    const all = [...(levels?.frequency_hz.keys() ?? [])];
    return target ? all.filter((channel) => Math.abs(channel - target.channel) <= CHANNELS_AROUND) : all;
  }

  /** The transmitter that is wanted may be weak, or off the air, and so in no list. */
  private aimAtPlace(event: MouseEvent): void {
    const { left, width } = this.charts.getBoundingClientRect();
    const { marginLeft, marginRight } = LIVE_MARGINS;
    const share = (event.clientX - left - marginLeft) / (width - marginLeft - marginRight);
    const channels = this.shownChannels();
    const channel = channels[Math.floor(share * channels.length)];
    if (channel !== undefined) this.aimAt({ channel, frequencyHz: this.levels?.frequency_hz[channel] ?? 0 });
  }

  private aimAt(target: Target | null): void {
    this.target = target;
    this.draw();
    this.element.scrollIntoView();
  }

  private draw(): void {
    const { levels, target } = this;
    const width = drawingWidth(this.charts);
    if (!levels || width === null) return;
    const channels = this.shownChannels();
    const isShown = new Set(channels);
    const frequenciesHz = levels.frequency_hz.filter((_, channel) => isShown.has(channel));
    const signals = signalsIn(levels, this.history);
    const marked = signals.filter((signal) => isShown.has(signal.channel));
    fill(
      this.charts,
      this.spectrum(levels, channels, marked, width),
      waterfall(this.history.rows, channels, frequenciesHz, width),
    );
    fill(this.list, ...this.strongest(levels, signals));
    this.aiming.hidden = !target;
    if (target) fill(this.aimed, ...this.reading(levels, target));
  }

  private reading(levels: Levels, { channel, frequencyHz }: Target): Content[] {
    const levelDb = levels.level_db[channel] ?? null;
    return [
      el("span", {}, `${measuredMhz(frequencyHz)} MHz`),
      el("b", {}, levelDb === null ? NOT_OBSERVED : `${fixed(levelDb)} ${levels.level_unit}`),
      el("small", {}, `highest in ${HISTORY_S} s: ${fixed(this.history.highestDb(channel))}`),
    ];
  }

  private strongest(levels: Levels, signals: Signal[]): Content[] {
    if (signals.length === 0) return [];
    const peakDb = (signal: Signal) => this.history.highestDb(signal.channel);
    // In the order of frequency, so that a row does not move from under the finger.
    const listed = signals
      .toSorted((a, b) => (peakDb(b) ?? -999) - (peakDb(a) ?? -999))
      .slice(0, MOST_LISTED)
      .sort((a, b) => a.frequencyHz - b.frequencyHz);
    const hasCodes = listed.some((signal) => signal.codes.length > 0);
    const row = (signal: Signal) => {
      const text = `${signal.isRecorded ? "▼" : "▽"} ${measuredMhz(signal.frequencyHz)}`;
      const aim = () => this.aimAt(signal);
      // The table is redrawn every second, which can come between the press and the release of a click.
      const link = el("button", { type: "button", className: "link", onclick: aim, onmousedown: aim }, text);
      const cells = [link, fixed(levels.level_db[signal.channel]), fixed(peakDb(signal))];
      return hasCodes ? [...cells, signal.codes.join(", ")] : cells;
    };
    const headings = ["MHz", `>Now, ${levels.level_unit}`, ">Highest", ...(hasCodes ? ["Code"] : [])];
    const cut = signals.length > MOST_LISTED ? ` These are the strongest of ${count(signals.length, "signal")}.` : "";
    return [table(headings, listed.map(row)), note(`To aim, choose a frequency here or in the chart.${cut}`)];
  }

  private spectrum(levels: Levels, channels: number[], signals: Signal[], width: number): Element {
    const shown = <Value>(values: Value[]) => values.slice(channels[0], (channels.at(-1) ?? 0) + 1);
    const [lowDb = 0, highDb = 0] = this.domain;
    const bottomDb = 10 * Math.floor(lowest([...levels.level_db, ...levels.threshold_db]) / 10 - 0.3);
    const topDb = 10 * Math.ceil(highest([...levels.peak_db, ...levels.threshold_db]) / 10 + 0.3);
    this.domain = [Math.min(lowDb, bottomDb), Math.max(highDb, topDb)];
    const domain = this.domain.every(Number.isFinite) ? this.domain : [-80, 0];
    const area = (values: (number | null)[], color: string) =>
      Plot.areaY(steps(shown(values)), { x: "at", y1: domain[0], y2: "value", fill: color });
    const at = (hz: number) => placeOf(hz, levels.frequency_hz, levels.bandwidth_hz) - (channels[0] ?? 0);
    return plot(width, {
      ...LIVE_MARGINS,
      height: 200,
      marginTop: 34,
      marginBottom: 8,
      className: "spectrum",
      x: { domain: [0, channels.length], axis: null },
      y: { domain, label: `Level (${levels.level_unit})` },
      color: { type: "identity" },
      marks: [
        gaps(shown(levels.level_db)),
        area(levels.peak_db, PEAK),
        area(levels.level_db, BLUE),
        stepLine(shown(levels.threshold_db), RED),
        Plot.text(signals, {
          x: (signal: Signal) => at(signal.frequencyHz),
          text: (signal: Signal) => (signal.isRecorded ? "▼" : "▽"),
          fill: (signal: Signal) => (signal.channel === this.target?.channel ? RED : INK),
          frameAnchor: "top",
          dy: -12,
          fontSize: 12 * signals.length > width / 2 ? 7 : 12,
        }),
      ],
    });
  }
}
