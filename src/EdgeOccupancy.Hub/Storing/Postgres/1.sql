-- A released migration never changes: add the next number instead.

create table edgeocc.holdings (
  node text primary key,
  state text not null
);

create table edgeocc.records (
  node text not null,
  start_utc timestamptz not null,
  stream text collate "C" not null,
  sequence bigint not null,
  doubtful boolean not null,
  duration_s integer not null,
  entry bytea not null,
  -- The rest repeats what the entry holds, for the view.
  band text not null,
  boot_id text not null,
  monotonic_start_s double precision not null,
  flags text[] not null,
  frequency_hz bigint[] not null,
  occupancy_pct real[] not null,
  covered_s real[] not null,
  primary key (node, start_utc, stream, sequence)
);
-- An entry is compressed already.
alter table edgeocc.records alter entry set storage external;
create index on edgeocc.records (node, start_utc) where doubtful;

create table edgeocc.corrections (
  node text not null,
  stream text collate "C" not null,
  sequence bigint not null,
  entry bytea not null,
  boot_id text not null,
  zero_utc timestamptz not null,
  made_at_s double precision not null,
  trusted boolean not null,
  overrules boolean not null,
  primary key (node, stream, sequence)
);

create table edgeocc.ledger (
  position bigint generated always as identity primary key,
  line text not null
);

create table edgeocc.rejected (
  position bigint generated always as identity primary key,
  time_utc timestamptz not null default now(),
  topic text not null,
  reason text not null,
  payload bytea not null
);

-- Records that no correction moves are a branch of their own, so that a filter on time can use the key.
create view edgeocc.occupancy as
with boots as not materialized (
  select distinct on (node, boot_id) node, boot_id, zero_utc, trusted, bool_or(overrules) over (partition by node, boot_id) as overrules
  from edgeocc.corrections
  order by node, boot_id, trusted desc, made_at_s desc
), joined as not materialized (
  select r.*, b.zero_utc, b.trusted
  from edgeocc.records r
  left join boots b on b.node = r.node and b.boot_id = r.boot_id
    and (r.doubtful or (b.overrules and abs(extract(epoch from r.start_utc - b.zero_utc) - r.monotonic_start_s) > 1800))
), placed as (
  select node, start_utc as time, duration_s, band, flags, frequency_hz, occupancy_pct, covered_s
  from joined where zero_utc is null
  union all
  select node, to_timestamp(floor((extract(epoch from zero_utc) + monotonic_start_s + duration_s / 2.0) / duration_s) * duration_s), duration_s, band,
    case when trusted then array_remove(flags, 'clock_doubtful') || array['clock_corrected'] else flags end, frequency_hz, occupancy_pct, covered_s
  from joined where zero_utc is not null
)
select p.node, p.time, c.frequency_hz, nullif(c.occupancy_pct, 'NaN') as occupancy_pct, c.covered_s, p.duration_s, p.band, p.flags
from placed p, unnest(p.frequency_hz, p.occupancy_pct, p.covered_s) as c (frequency_hz, occupancy_pct, covered_s);
