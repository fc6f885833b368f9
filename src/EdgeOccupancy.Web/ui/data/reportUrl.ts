import { mhz } from "../format";
import type { Period, Report } from "../model";
import type { State } from "../state";

const DAY_S = 86400;

const isoOf = (utcS: number): string => new Date(1000 * utcS).toISOString().replace(".000", "");

export const periodText = ([fromS, toS]: Period): string => `${isoOf(fromS)}/${isoOf(toS)}`;

/** The report's period was asked for, so there may be records outside it. */
export const liesOutside = ({ period }: Report, [fromS, toS]: Period): boolean =>
  fromS < (period.fromS ?? -Infinity) || toS > (period.toS ?? Infinity);

/**
 * The ends of the report's period that must move for it to hold the times complained of. A day to spare gives them
 * other times to be compared with.
 */
export function widerEnds({ report, periods }: State): { fromS: number | null; toS: number | null } {
  const firstS = Math.min(...periods.map(([fromS]) => fromS));
  const lastS = Math.max(...periods.map(([, toS]) => toS));
  return {
    fromS: firstS < (report.period.fromS ?? -Infinity) ? firstS - DAY_S : null,
    toS: lastS > (report.period.toS ?? Infinity) ? lastS + DAY_S : null,
  };
}

/** What the reader has chosen, by the names that both the command and the route give it. */
function choicesOf({ channel, figures, periods }: State): Record<string, string> {
  return {
    channel: `${mhz(channel.frequencyHz)}M`,
    complaint: periods.map(periodText).join(),
    ...(figures.thresholdDb !== null && { threshold: String(figures.thresholdDb) }),
  };
}

/** The options that find the cause at the times complained of. */
export function causeOptions(state: State): Record<string, string> {
  const { fromS, toS } = widerEnds(state);
  return {
    ...choicesOf(state),
    ...(fromS !== null && { from: isoOf(fromS) }),
    ...(toS !== null && { to: isoOf(toS) }),
  };
}

/** The options that make the report as it is shown, though more records have been stored since. */
export const shownOptions = (state: State): Record<string, string> => ({
  ...choicesOf(state),
  to: isoOf(state.report.period.toS ?? state.report.endS),
});

export function withOptions(reportUrl: string, options: Record<string, string>): URL {
  const url = new URL(reportUrl, location.href);
  for (const [name, value] of Object.entries(options)) {
    if (value === "") url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  return url;
}
