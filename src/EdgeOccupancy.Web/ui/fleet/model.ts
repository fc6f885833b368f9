/** What the hub's routes answer; docs/api.md describes them. */
export interface Overview {
  time_utc: string;
  user: string;
  may_change: boolean;
  may_sign_out?: boolean;
  problem?: string;
  rejected: number;
  groups: string[];
  bands: BandRange[];
  tiles?: string;
  tiles_attribution?: string;
  software: string;
}

export interface BandRange {
  name: string;
  first_hz: number;
  last_hz: number;
}

export interface Member {
  node: string;
  name: string | null;
  state: "online" | "offline" | "silent" | "enrolled" | "unknown";
  last_record_utc: string | null;
  covered_pct: number | null;
  clock: string | null;
  clock_error_s: number | null;
  backlog: number | null;
  supply_v: number | null;
  cpu_c: number | null;
  version: string | null;
  plan_version: string | null;
  wanted_plan_version: string | null;
  plan_state: string | null;
  plan_reason: string | null;
  interval_s: number | null;
  entries: number;
  alerts: string[];
  groups: string[];
  next_campaign_utc: string | null;
  system_version: string | null;
  update_state: string | null;
  update_reason: string | null;
  update_fetched_bytes: number | null;
}

export interface Fleet {
  overview: Overview;
  members: Member[];
}

export interface Alert {
  time_utc: string;
  node: string;
  kind: string;
  band: string | null;
  state: string;
  standing: 0 | 1;
  message: string | null;
}

export interface PlanChange {
  version: string;
  time_utc: string;
  by: string;
  nodes: string[];
  toml: string;
  answers: string;
}

export interface Rollout {
  time_utc: string;
  by: string;
  nodes: string[];
  version: string | null;
  answers: string;
  open: 0 | 1;
  stopped: string | null;
}

export interface Figures {
  node: string;
  occupancy_pct: number | null;
  occupancy_low_pct: number | null;
  occupancy_high_pct: number | null;
  covered_pct: number;
  threshold_db: number | null;
  flags: string[];
}

export interface SiteTotal extends Figures {
  name: string | null;
  latitude_deg: number | null;
  longitude_deg: number | null;
  own_pct: number | null;
  busy_hour_pct: number | null;
  level_max_db: number | null;
  level_unit: string | null;
  bandwidth_hz: number | null;
}

export interface SiteStep extends Figures {
  start_utc: string;
  duration_s: number;
}

/** One emitter at one site. */
export interface Hearing {
  emitter: number;
  frequency_hz: number;
  bandwidth_hz: number;
  kind: string | null;
  code: string | null;
  node: string;
  name: string | null;
  state: "heard" | "not_heard" | "not_observed";
  covered_pct: number;
  level_db: number | null;
  level_unit: string | null;
  rank: number | null;
  occupancy_pct: number | null;
  last_seen_utc: string | null;
  flags: string[];
}

export const planFailed = (member: Member): boolean =>
  member.plan_state === "refused" || member.plan_state === "reverted";

export const updateFailed = (member: Member): boolean =>
  member.update_state === "refused" || member.update_state === "reverted";

export const shortTime = (iso: string | null): string => iso?.replace("T", " ").replace("Z", "") ?? "–";

export const isoOf = (unixS: number): string => new Date(1000 * unixS).toISOString().replace(/\.\d+Z$/, "Z");
