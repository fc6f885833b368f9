import type { Channel, Share } from "./model";

export const NOT_OBSERVED = "not observed";

const trimmed = (value: number, decimals: number): string => String(Number(value.toFixed(decimals)));

export const mhz = (hz: number): string => (hz / 1e6).toFixed(5).replace(/(\.\d{3}\d*?)0+$/, "$1");

/** A measured centre is no better than 100 Hz. */
export const measuredMhz = (hz: number): string => (hz / 1e6).toFixed(4);

export const measuredKhz = (hz: number): string => (hz / 1e3).toFixed(hz < 1e5 ? 1 : 0);

export const width = (hz: number): string =>
  hz >= 1e6 ? `${trimmed(hz / 1e6, 3)} MHz` : `${trimmed(hz / 1e3, 2)} kHz`;

export const channelName = (channel: Channel): string =>
  `${mhz(channel.frequencyHz)} MHz${channel.name && ` · ${channel.name}`}`;

export const fixed = (value: number | null | undefined, decimals = 1): string =>
  value == null || Number.isNaN(value) ? "–" : value.toFixed(decimals).replace("-", "−");

/** Rounding never turns a little into nothing, or nearly all into all. */
export function pct(value: number | null | undefined): string {
  if (value == null) return "–";
  if (value > 0 && value < 0.05) return "<0.1";
  if (value < 100 && value >= 99.95) return ">99.9";
  return fixed(value);
}

/** Rounded outward. */
export function interval(share: Share | null): string {
  if (!share) return "–";
  const lowPct = Math.floor(10 * share.lowPct) / 10;
  const highPct = Math.ceil(10 * share.highPct) / 10;
  return `${fixed(lowPct)} – ${fixed(highPct)}`;
}

export const shareText = (share: Share | null | undefined): string =>
  share ? `${pct(share.pct)} % (${interval(share)})` : NOT_OBSERVED;

export function duration(seconds: number | null): string {
  if (seconds == null) return "–";
  if (seconds < 0.9995) return `${trimmed(1000 * seconds, 1)} ms`;
  if (seconds < 120) return `${trimmed(seconds, 1)} s`;
  if (seconds < 7200) return `${trimmed(seconds / 60, 1)} min`;
  if (seconds <= 72 * 3600) return `${trimmed(seconds / 3600, 1)} h`;
  return `${trimmed(seconds / 86400, 1)} days`;
}

export const count = (value: number, noun: string): string =>
  `${value.toLocaleString("en")} ${noun}${value === 1 ? "" : "s"}`;

export function span(values: (number | null)[], format: (value: number) => string): string | null {
  const known = values.filter((value) => value !== null).sort((a, b) => a - b);
  if (known.length === 0) return null;
  const lowest = format(known[0] ?? 0);
  const highest = format(known.at(-1) ?? 0);
  return lowest === highest ? lowest : `${lowest} to ${highest}`;
}
