import type { CodeColours } from "../data/codes";
import { explained } from "../data/flags";
import { el, fill, linkButton, note, section, swatch, type Content } from "../dom";
import { fixed, measuredKhz, measuredMhz, pct } from "../format";
import type { Emitter } from "../model";
import type { State } from "../state";
import { emitterCharts } from "./emitterChart";
import { FIRST_ROWS, SortedTable, type Column } from "./sortedTable";

function frequencyLink(state: State, { frequencyHz, unit }: Emitter): HTMLElement {
  const apartHz = (index: number) => {
    const channel = state.channelAt(index);
    return channel.unit === unit ? Math.abs(channel.frequencyHz - frequencyHz) : Infinity;
  };
  const nearest = () => state.shown.reduce((best, index) => (apartHz(index) < apartHz(best) ? index : best));
  return linkButton(measuredMhz(frequencyHz), () => state.select(nearest()));
}

function licence(emitter: Emitter): HTMLElement {
  const isBroken = emitter.licence.some((word) => word !== "licensed");
  return el("span", { className: isBroken ? "finding" : "" }, emitter.licence.join(", "));
}

function columns(state: State, colours: CodeColours, common: string[]): Column<Emitter>[] {
  const { zone, report } = state;
  const units = [...new Set(report.emitters.map((each) => each.unit))];
  const hasOneUnit = units.length === 1;
  const seen = (utcS: number) => (report.durationS < 3600 ? zone.time(utcS, true) : zone.dayTime(utcS));
  const flags = (each: Emitter) => each.flags.filter((flag) => !common.includes(flag)).join(", ");
  const all: Column<Emitter>[] = [
    { heading: ">MHz", key: (each) => each.frequencyHz, text: (each) => frequencyLink(state, each) },
    { heading: ">On %", key: (each) => each.occupancyPct, text: (each) => pct(each.occupancyPct) },
    { heading: "Licence", key: (each) => each.licence.join() || null, text: licence },
    {
      heading: "Code",
      key: (each) => each.code || null,
      text: (each) => each.code && swatch(colours.of(each.code), each.code),
    },
    { heading: "Name", key: (each) => each.name || null, text: (each) => each.name },
    { heading: "Kind", key: (each) => each.kind || null, text: (each) => each.kind },
    { heading: ">Width kHz", key: (each) => each.bandwidthHz, text: (each) => measuredKhz(each.bandwidthHz) },
    {
      heading: hasOneUnit ? `>Level ${units[0]}` : ">Level",
      // Each unit is sorted by itself.
      key: (each) => 1000 * units.indexOf(each.unit) + each.levelDb,
      text: (each) => (hasOneUnit ? fixed(each.levelDb) : `${fixed(each.levelDb)} ${each.unit}`),
    },
    { heading: ">First seen", key: (each) => each.firstSeenS, text: (each) => seen(each.firstSeenS) },
    { heading: ">Last seen", key: (each) => each.lastSeenS, text: (each) => seen(each.lastSeenS) },
    { heading: "Flags", key: (each) => flags(each) || null, text: flags },
  ];
  return all.filter((column) => column.heading.startsWith(">") || report.emitters.some((each) => column.key(each)));
}

export function emitters(state: State, colours: CodeColours): Content {
  const all = state.report.emitters;
  if (all.length === 0) return null;
  const common = (all[0]?.flags ?? []).filter((flag) => all.every((each) => each.flags.includes(flag)));
  const grid = new SortedTable(
    columns(state, colours, common),
    all.length > FIRST_ROWS ? ">On %" : null,
    "rows. An export with --per emitter has them all.",
  );
  const charts = el("div");
  state.on(["range"], () => {
    const shown = all.filter(state.shownFilter());
    fill(charts, ...emitterCharts(state, shown, colours));
    grid.show(shown);
  });
  const hasCodes = all.some((each) => each.code);
  const remarks = [
    "The width holds 99 % of the power, and the level is the mean while it was on.",
    hasCodes && "A frequency has a row for each code.",
    common.length > 0 && `All are flagged ${common.join(", ")}.`,
    explained(all.flatMap((each) => [...each.licence, ...each.flags])),
  ];
  return section("emitters", "Emitters", charts, grid.element, note(remarks.filter(Boolean).join(" ")));
}
