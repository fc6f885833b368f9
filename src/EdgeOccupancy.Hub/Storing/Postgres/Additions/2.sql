-- One node's hour or UTC day. docs/records.md describes the parts.
create table edgeocc.rollups (
  node text not null,
  span_s integer not null,
  start_utc timestamptz not null,
  head bytea not null,
  steps bytea not null,
  records bytea not null,
  chunks bytea[] not null,
  chunk_low_hz double precision[] not null,
  chunk_high_hz double precision[] not null,
  -- The rest repeats what the parts hold, for the views.
  band text[] not null,
  frequency_hz bigint[] not null,
  occupancy_pct real[] not null,
  own_pct real[] not null,
  covered_s real[] not null,
  emitters jsonb not null,
  primary key (node, span_s, start_utc)
);
-- These are compressed already.
alter table edgeocc.rollups
  alter steps set storage external,
  alter records set storage external,
  alter chunks set storage external;
create index on edgeocc.rollups (start_utc);

-- Which entries each node's roll-ups hold, and what has expired.
create table edgeocc.rollup_states (
  node text primary key,
  state text not null
);

-- What the ledger's lines add up to, so that a start need not read them all.
create table edgeocc.ledger_snapshot (
  only_row boolean primary key default true check (only_row),
  snapshot text not null
);

create view edgeocc.occupancy_hourly as
select r.node, r.start_utc as time, c.frequency_hz, c.band, nullif(c.occupancy_pct, 'NaN') as occupancy_pct,
  nullif(c.own_pct, 'NaN') as own_pct, c.covered_s
from edgeocc.rollups r,
  unnest(r.frequency_hz, r.band, r.occupancy_pct, r.own_pct, r.covered_s)
    as c (frequency_hz, band, occupancy_pct, own_pct, covered_s)
where r.span_s = 3600;

create view edgeocc.occupancy_daily as
select r.node, r.start_utc as time, c.frequency_hz, c.band, nullif(c.occupancy_pct, 'NaN') as occupancy_pct,
  nullif(c.own_pct, 'NaN') as own_pct, c.covered_s
from edgeocc.rollups r,
  unnest(r.frequency_hz, r.band, r.occupancy_pct, r.own_pct, r.covered_s)
    as c (frequency_hz, band, occupancy_pct, own_pct, covered_s)
where r.span_s = 86400;

create view edgeocc.emitters as
select r.node, r.start_utc as time, e.*
from edgeocc.rollups r,
  jsonb_to_recordset(r.emitters) as e (
    frequency_hz bigint, bandwidth_hz real, level_db real, level_unit text, occupancy_pct real,
    first_seen_utc timestamptz, last_seen_utc timestamptz, kind text, code text, flags text[]
  )
where r.span_s = 3600;
