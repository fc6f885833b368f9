const MEANINGS: Record<string, string> = {
  unlicensed: "no assignment holds its centre",
  too_wide: "over a quarter wider than its assignment",
  ghost: "the receiver may have made it, or another signal here",
  masked: "a false signal could have hidden it for some of the time",
  learning: "seen just after a start, before the receiver's own signals were known",
  emitters_cut: "an interval had more emitters than its record holds",
  spur: "the receiver may have made it",
  intermod: "a mixing product, of the receiver or on the air",
  overload: "the receiver clipped",
  band_edge: "it lies at the edge of what was measured",
  log_cut: "an interval had more transmissions than its log holds",
  coarse: "its times are no more exact than the revisit time",
  moved: "the node was moved in this period, so the figures are of more than one place",
  code_unread: "the site heard this frequency but read no code, so it may be another user",
};

/** A key to those of the words that need one. It is empty when none does. */
export const explained = (words: string[]): string =>
  Object.entries(MEANINGS)
    .filter(([word]) => words.includes(word))
    .map(([word, meaning]) => `${word}: ${meaning}.`)
    .join(" ");
