import type { Report } from "../model";
import type { Figures } from "./figures";

type Cell = string | number | null | undefined;

const iso = (utcS: number | null): Cell =>
  utcS === null ? null : new Date(1000 * utcS).toISOString().replace(".000", "");

/** An apostrophe keeps a spreadsheet from running a name as a formula. */
function cell(value: Cell): string {
  if (typeof value === "number") return String(Number(value.toFixed(6)));
  const text = (value ?? "").replace(/^(?= *[=+\-@\t\r])/, "'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const line = (cells: Cell[]): string => `${cells.map(cell).join(",")}\n`;

/** Rows of one of the hub's tables, in the form that its routes give with format=csv. */
export function rowsCsv(rows: object[], columns = Object.keys(rows[0] ?? {})): string[] {
  const cellsOf = (row: object) => Object.values(row as Record<string, Cell | string[]>);
  const joined = (value: Cell | string[]) => (Array.isArray(value) ? value.join(" ") : value);
  return [line(columns), ...rows.map((row) => line(cellsOf(row).map(joined)))];
}

/** @param shown The channels to write, by index. */
export function channelsCsv(report: Report, figures: Figures, shown: number[]): string[] {
  const heading =
    "frequency_hz,bandwidth_hz,name,observations,occupancy_pct,occupancy_low_pct,occupancy_high_pct," +
    "busy_hour_pct,busy_hour_start_utc,threshold_db,level_max_db,level_unit,revisit_s,mean_transmission_s," +
    "covered_pct,band,user_type,flags,own_pct\n";
  return [
    heading,
    ...shown
      .flatMap((index) => figures.channels[index] ?? [])
      .map((each) =>
        line([
          each.frequencyHz,
          each.bandwidthHz,
          each.name,
          each.observations,
          each.share?.pct,
          each.share?.lowPct,
          each.share?.highPct,
          each.busyHour?.pct,
          iso(each.busyHourStartS),
          each.thresholdDb,
          each.levelMaxDb,
          each.unit,
          each.revisitS,
          each.transmissionS,
          Number(each.coveredPct.toFixed(2)),
          report.bands[each.band]?.name,
          each.userType,
          each.flags.join(" "),
          each.ownPct,
        ]),
      ),
  ];
}

export function intervalsCsv(figures: Figures, shown: number[]): string[] {
  return [
    "start_utc,duration_s,frequency_hz,occupancy_pct\n",
    ...figures.startsS.map((startS, row) => {
      const start = iso(startS);
      return shown
        .map((index) => {
          const at = index * figures.startsS.length + row;
          const occupancyPct = figures.coveredS[at] ? Number(figures.pct[at]?.toFixed(2)) : "";
          return `${start},${figures.stepS},${figures.channels[index]?.frequencyHz},${occupancyPct}\n`;
        })
        .join("");
    }),
  ];
}
