/** The channel whose centre is nearest. The frequencies rise. */
export function nearestChannel(hz: number, frequenciesHz: number[]): number {
  let low = 0;
  let high = frequenciesHz.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((frequenciesHz[middle] ?? 0) < hz) low = middle;
    else high = middle;
  }
  return hz - (frequenciesHz[low] ?? 0) < (frequenciesHz[high] ?? 0) - hz ? low : high;
}

/** Where a frequency lies on an axis on which channels stand side by side, each one unit wide. */
export function placeOf(hz: number, frequenciesHz: number[], widthsHz: number[]): number {
  const channel = nearestChannel(hz, frequenciesHz);
  const offset = (hz - (frequenciesHz[channel] ?? 0)) / (widthsHz[channel] ?? 1);
  return channel + Math.max(0, Math.min(1, 0.5 + offset));
}
