import { pct } from "../format";
import type { Channel } from "../model";

/** The points of a channel's occupancy that came from its neighbours. 0 where that cannot be told. */
export const spillPct = (channel: Channel): number =>
  channel.share && channel.ownPct !== null ? Math.max(0, channel.share.pct - channel.ownPct) : 0;

export const hasGhost = (channel: Channel): boolean =>
  channel.flags.includes("ghost") || channel.flags.includes("intermod");

/** For the table: one word for each thing that is no user of the channel. */
export const causes = (channel: Channel): string =>
  channel.flags.filter((flag) => ["spill", "ghost", "intermod"].includes(flag)).join(", ");

/** What was set apart or taken out, and why. */
export function explanations(channel: Channel): string[] {
  const sentences = [];
  if (spillPct(channel) > 0) {
    sentences.push(
      `For ${pct(spillPct(channel))} % of the time it held only the skirts of a neighbour. ` +
        "That is occupancy, and is in the figures below, but it is no use of this channel.",
    );
  }
  if (channel.flags.includes("ghost")) {
    sentences.push(
      "The receiver made a signal of its own here. It was taken out wherever another tuning did not show it.",
    );
  }
  if (channel.flags.includes("intermod")) {
    sentences.push(
      "Strong signals mixed in the receiver here. What fell too fast at a lower gain was taken out, " +
        "and a weaker user may hide under it. Lower gain_db by 7 or more, or add a filter for the band.",
    );
  }
  return sentences;
}
