// Mirrors Reports/ReportModel.cs and EmitterModels.cs, which explain the fields.

export interface Share {
  pct: number;
  lowPct: number;
  highPct: number;
}

export interface User {
  aboveDb: number;
  upToDb: number;
  levelDb: number | null;
  share: Share | null;
}

export interface Day {
  pct: number;
  busyHourPct: number | null;
  busyHourStartS: number | null;
}

export interface Channel {
  frequencyHz: number;
  bandwidthHz: number;
  name: string;
  band: number;
  userType: string | null;
  unit: string;
  observations: number;
  effectiveObservations: number;
  maskedS: number;
  share: Share | null;
  ownPct: number | null;
  busyHour: Share | null;
  busyHourStartS: number | null;
  thresholdDb: number | null;
  levelMaxDb: number | null;
  revisitS: number | null;
  transmissionS: number | null;
  coveredPct: number;
  flags: string[];
  users: User[];
  firstClassDb: number;
  levelsS: number[];
  histogramsAt: number;
  histogramsBytes: number;
  histogramStepS: number;
  days: (Day | null)[];
}

export interface Band {
  name: string;
  beacon: boolean;
  noiseDb: (number | null)[];
  byHour: (Share | null)[];
  byWeekday: (Share | null)[];
}

export interface Campaign {
  startS: number;
  endS: number;
  share: Share | null;
  channels: (Share | null)[];
}

export interface Assignment {
  frequencyHz: number;
  name: string;
  userType: string | null;
  state: string;
  share: Share | null;
  channel: number | null;
}

export interface Site {
  name: string | null;
  latitudeDeg: number | null;
  longitudeDeg: number | null;
  antenna: string | null;
  antennaPosition: string | null;
  obstructions: string | null;
}

export type Period = [fromS: number, toS: number];

export interface Emitter {
  frequencyHz: number;
  bandwidthHz: number;
  levelDb: number;
  unit: string;
  occupancyPct: number | null;
  firstSeenS: number;
  lastSeenS: number;
  kind: string;
  code: string;
  name: string;
  licence: string[];
  flags: string[];
}

export interface Transmission {
  startS: number;
  durationS: number;
  frequencyHz: number;
  bandwidthHz: number;
  levelDb: number;
  kind: string;
  code: string;
}

export interface Log {
  entries: Transmission[];
  total: number;
  resolutionS: number;
  ranges: { lowHz: number; highHz: number; wholeS: Period[]; partS: Period[] }[];
}

export interface Cause {
  kind: "user" | "neighbour" | "product";
  name: string;
  evidence: string;
  frequenciesHz: number[];
  thenPct: number;
  otherwisePct: number;
  strength: "strong" | "moderate" | "weak";
  chance: number;
}

export interface Report {
  software: string;
  zone: string;
  zoneOffsetsS: [number, number][];
  startS: number;
  endS: number;
  durationS: number;
  period: { fromS: number | null; toS: number | null; dueS: number; dueWhileMeasuredS: number };
  site: Site;
  nodes: string[];
  equipment: string[];
  thresholdRule: string;
  findings: string[];
  cautions: { key: string; text: string; clause: string | null; distorts: boolean }[];
  channels: Channel[];
  bands: Band[];
  map: { stepS: number; startsS: number[]; cells: string };
  storedStepS: number;
  histograms: string;
  days: string[];
  campaigns: Campaign[];
  assignments: Assignment[] | null;
  complaint: { channel: number; periodsS: Period[] } | null;
  emitters: Emitter[];
  log: Log | null;
  verdict: { answer: string; tried: string; causes: Cause[] } | null;
  isServed: boolean;
}
