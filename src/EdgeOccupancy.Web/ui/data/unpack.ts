import type { Channel } from "../model";

/** One channel over one step of time. Class k holds levels above k - 1, up to and including k. */
export interface Histogram {
  startS: number;
  coveredS: number;
  observations: number;
  busy: number;
  firstClassDb: number;
  counts: number[];
}

export async function inflate(base64: string): Promise<Uint8Array> {
  const text = atob(base64),
    bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Uint8Array(
    await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer(),
  );
}

/** Reports/HistogramSeries.cs describes the bytes. */
export function histogramsOf(channel: Channel, bytes: Uint8Array): Histogram[] {
  let at = channel.histogramsAt,
    step = 0;
  const next = (): number => {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const part = bytes[at++] ?? 0;
      value += (part & 127) * scale;
      if (part < 128) return value;
    }
  };
  const histograms: Histogram[] = [];
  while (at < channel.histogramsAt + channel.histogramsBytes) {
    step += next();
    const coveredS = next() / 1000,
      busy = next(),
      zigzag = next(),
      counts: number[] = [];
    let observations = 0;
    for (let left = next(); left > 0; left--) observations += counts[counts.push(next()) - 1] ?? 0;
    histograms.push({
      startS: step * channel.histogramStepS,
      coveredS,
      observations,
      busy,
      firstClassDb: (zigzag >> 1) ^ -(zigzag & 1),
      counts,
    });
  }
  return histograms;
}
