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

export function channelsCsv(report: Report, figures: Figures): string[] {
  const heading =
    "frequency_hz,bandwidth_hz,name,observations,occupancy_pct,occupancy_low_pct,occupancy_high_pct," +
    "busy_hour_pct,busy_hour_start_utc,threshold_db,level_max_db,level_unit,revisit_s,mean_transmission_s," +
    "covered_pct,band,user_type,flags,own_pct\n";
  return [
    heading,
    ...figures.channels.map((each) =>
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
        each.coveredPct,
        report.bands[each.band]?.name,
        each.userType,
        each.flags.join(" "),
        each.ownPct,
      ]),
    ),
  ];
}

export function intervalsCsv(figures: Figures): string[] {
  return [
    "start_utc,duration_s,frequency_hz,occupancy_pct\n",
    ...figures.startsS.map((startS, row) => {
      const start = iso(startS);
      return figures.channels
        .map((channel, index) => {
          const at = index * figures.startsS.length + row;
          const occupancyPct = figures.coveredS[at] ? Number(figures.pct[at]?.toFixed(2)) : "";
          return `${start},${figures.stepS},${channel.frequencyHz},${occupancyPct}\n`;
        })
        .join("");
    }),
  ];
}
