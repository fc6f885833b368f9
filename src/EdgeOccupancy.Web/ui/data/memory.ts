import type { Period } from "../model";

/** The period that a node's page asks for. The times are as typed, in the site's zone. */
export interface Scope {
  name: string;
  from: string;
  to: string;
}

/** What the reader has chosen. It is kept in the browser's history, so it outlasts another period, a reload and Back. */
interface Memory {
  scope?: Scope;
  /** The complaint of the report in which the rest was chosen. A file may be made again with another. */
  madeFor?: string;
  thresholdDb?: number | null;
  channel?: { frequencyHz: number; unit: string };
  periods?: Period[];
  typedTimes?: [from: string, to: string];
}

export const recalled = (): Memory => (history.state ?? {}) as Memory;

export function remember(changes: Memory): void {
  history.replaceState({ ...recalled(), ...changes }, "");
}
