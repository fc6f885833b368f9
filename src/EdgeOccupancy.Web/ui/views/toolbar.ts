import { channelsCsv, intervalsCsv } from "../data/csv";
import { button, el, labelled, select } from "../dom";
import { download } from "../download";
import type { State } from "../state";

export function toolbar(state: State): HTMLElement {
  const { report } = state;
  const all = [...report.channels.keys()];
  const lowestDb = report.channels.reduce(
    (least, channel) => (channel.levelsS.length > 0 ? Math.min(least, channel.firstClassDb - 1) : least),
    180,
  );
  const highestDb = report.channels.reduce(
    (most, channel) => Math.max(most, Math.ceil(channel.levelMaxDb ?? most)),
    lowestDb,
  );
  const apply = (text: string) => state.setThreshold(text === "" ? null : Math.round(Number(text)));
  const typed = el("input", {
    type: "number",
    id: "threshold",
    step: "1",
    placeholder: "as recorded",
    onchange: () => apply(typed.value),
  });
  const slider = el("input", {
    type: "range",
    min: String(lowestDb),
    max: String(highestDb),
    ariaLabel: "Threshold",
    oninput: () => {
      typed.value = slider.value;
    },
    onchange: () => apply(slider.value),
  });
  const reset = button("Reset", () => apply(""));
  state.on(["threshold"], () => {
    const { thresholdDb } = state.figures;
    typed.value = thresholdDb === null ? "" : String(thresholdDb);
    slider.value = String(thresholdDb ?? state.channel.thresholdDb ?? 0);
    reset.disabled = thresholdDb === null;
  });
  const bandNames = ["All", ...report.bands.map((band) => band.name)];
  const showBand = (chosen: number) => {
    const isShown = (index: number) => chosen === 0 || report.channels[index]?.band === chosen - 1;
    state.show(all.filter(isShown));
  };
  const bands = select(bandNames, 0, showBand);
  state.on(["range"], () => {
    if (state.shown.length === all.length) bands.selectedIndex = 0;
  });
  return el(
    "div",
    { className: "controls toolbar" },
    labelled(`Threshold (${state.channel.unit})`, typed),
    slider,
    reset,
    report.bands.length > 1 && labelled("Band", bands),
    el("span", { className: "spacer" }),
    button("CSV by channel", () =>
      download("occupancy-by-channel.csv", channelsCsv(report, state.figures, state.shown)),
    ),
    button("CSV over time", () => download("occupancy-over-time.csv", intervalsCsv(state.figures, state.shown))),
  );
}
