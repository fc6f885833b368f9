import type { Channel, Share } from "./model";

export const NOT_OBSERVED = "not observed";

const trimmed = (value: number, decimals: number): string => String(Number(value.toFixed(decimals)));

export const mhz = (hz: number): string => (hz / 1e6).toFixed(5).replace(/(\.\d{3}\d*?)0+$/, "$1");

export const width = (hz: number): string =>
  hz >= 1e6 ? `${trimmed(hz / 1e6, 3)} MHz` : `${trimmed(hz / 1e3, 2)} kHz`;

export const channelName = (channel: Channel): string =>
  `${mhz(channel.frequencyHz)} MHz${channel.name && ` · ${channel.name}`}`;

export const fixed = (value: number | null | undefined, decimals = 1): string =>
  value == null || Number.isNaN(value) ? "–" : value.toFixed(decimals).replace("-", "−");

/** Rounding never turns a little into nothing, or nearly all into all. */
export const pct = (value: number | null | undefined): string =>
  value == null ? "–" : value > 0 && value < 0.05 ? "<0.1" : value < 100 && value >= 99.95 ? ">99.9" : fixed(value);

/** Rounded outward. */
export const interval = (share: Share | null): string =>
  share ? `${fixed(Math.floor(10 * share.lowPct) / 10)} – ${fixed(Math.ceil(10 * share.highPct) / 10)}` : "–";

export const duration = (seconds: number | null): string =>
  seconds == null
    ? "–"
    : seconds < 0.9995
      ? `${trimmed(1000 * seconds, 1)} ms`
      : seconds < 120
        ? `${trimmed(seconds, 1)} s`
        : seconds < 7200
          ? `${trimmed(seconds / 60, 1)} min`
          : seconds <= 72 * 3600
            ? `${trimmed(seconds / 3600, 1)} h`
            : `${trimmed(seconds / 86400, 1)} days`;

export const count = (value: number, noun: string): string =>
  `${value.toLocaleString("en")} ${noun}${value === 1 ? "" : "s"}`;

export function span(values: (number | null)[], format: (value: number) => string): string | null {
  const known = values.filter((value) => value !== null).sort((a, b) => a - b);
  return known.length === 0
    ? null
    : [...new Set([known[0] ?? 0, known.at(-1) ?? 0].map((value) => format(value)))].join(" to ");
}
