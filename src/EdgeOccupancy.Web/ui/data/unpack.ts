import type { Channel } from "../model";

/** One channel over one step of time. Class k holds levels above k - 1, up to and including k. */
export interface Histogram {
  startS: number;
  coveredS: number;
  /** Looked at, but a user could not have been told. */
  maskedS: number;
  observations: number;
  busy: number;
  firstClassDb: number;
  counts: number[];
}

/** One that was masked throughout has no figures of its own, but its time counts in those of a longer period. */
export const isObserved = (step: Histogram): boolean => step.observations > 0;

export const lookedAtS = (step: Histogram): number => step.coveredS + step.maskedS;

export async function inflate(base64: string): Promise<Uint8Array> {
  // Nothing deflates to no bytes at all, which a browser takes for a stream that was cut short.
  if (base64 === "") return new Uint8Array();
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(inflated).arrayBuffer());
}

/** Reports/HistogramSeries.cs describes the bytes. */
export function histogramsOf(channel: Channel, bytes: Uint8Array): Histogram[] {
  let at = channel.histogramsAt;
  let step = 0;
  const readVarint = (): number => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const part = bytes[at] ?? 0;
      at++;
      value += (part & 127) * scale;
      if (part < 128) return value;
    }
  };
  const histograms: Histogram[] = [];
  while (at < channel.histogramsAt + channel.histogramsBytes) {
    step += readVarint();
    const coveredS = readVarint() / 1000;
    const maskedS = readVarint() / 1000;
    const busy = readVarint();
    const zigzag = readVarint();
    const classes = readVarint();
    const counts: number[] = [];
    let observations = 0;
    for (let k = 0; k < classes; k++) {
      const count = readVarint();
      counts.push(count);
      observations += count;
    }
    histograms.push({
      startS: step * channel.histogramStepS,
      coveredS,
      maskedS,
      observations,
      busy,
      firstClassDb: (zigzag >> 1) ^ -(zigzag & 1),
      counts,
    });
  }
  return histograms;
}
